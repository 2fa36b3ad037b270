package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// A channel gives the label away if the classes explain this share of the
// variance of one of its values, beyond these odds for all of them together.
const (
	giveawayShare = 0.7
	giveawayOdds  = 1e-6
)

func recordsBrain(c Channel) bool {
	return !slices.Contains([]string{recording.Misc, recording.Stim, recording.EOG, recording.ECG, recording.EMG}, c.Type)
}

// markGiveaways looks for a trigger or a photodiode among the channels of a fit.
// Without any brain signal beside them, other channels are what the study is about.
func markGiveaways(env *engine.Env, trials *Epochs) {
	mixed := slices.ContainsFunc(trials.Channels, recordsBrain)
	suspects := trials.Where(func(c Channel) bool { return !c.Bad && (mixed && !recordsBrain(c) || c.Type == recording.Stim) })
	if len(suspects) == 0 || trials.Stored == nil || trials.Axes[0].Name != "channel" {
		return
	}
	train := trials.Keep(func(i int) bool {
		return trials.Role(i) == Train && (i == 0 || trials.Trials[i].ID() != trials.Trials[i-1].ID())
	})
	classes, labels := train.Classes()
	if len(classes) < 2 || len(labels) <= len(classes) {
		return
	}
	values := make([][][]float32, len(suspects))
	for i := range train.Trials {
		rows := train.Rows(i)
		for at, channel := range suspects {
			// The extremes catch a pulse whose time varies.
			values[at] = append(values[at], append(slices.Clone(rows[channel]), slices.Min(rows[channel]), slices.Max(rows[channel])))
		}
	}
	between, within := float64(len(classes)-1), float64(len(labels)-len(classes))
	for at, channel := range suspects {
		share := largestExplainedShare(values[at], labels, len(classes))
		if share < giveawayShare {
			continue
		}
		f := share / max(1-share, 1e-12) * within / between
		if (distuv.F{D1: between, D2: within}).Survival(f)*float64(len(values[at][0])) < giveawayOdds {
			env.Mark("the %s channel %q is no brain signal, and tells the label by itself. Leave it out with `pick`.", trials.Channels[channel].Type, trials.Channels[channel].Name)
		}
	}
}

func largestExplainedShare(trials [][]float32, labels []int, classes int) (largest float64) {
	counts, sums := make([]float64, classes), make([]float64, classes)
	for _, label := range labels {
		counts[label]++
	}
	for position, origin := range trials[0] {
		clear(sums)
		var sum, squares, explained float64
		for i, trial := range trials {
			value := float64(trial[position]) - float64(origin)
			sums[labels[i]], sum, squares = sums[labels[i]]+value, sum+value, squares+value*value
		}
		for class, own := range sums {
			explained += own * own / counts[class]
		}
		offset := sum * sum / float64(len(trials))
		if share := (explained - offset) / (squares - offset); !math.IsNaN(share) {
			largest = max(largest, share)
		}
	}
	return largest
}
