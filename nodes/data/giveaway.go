package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
func markGiveaways(env *engine.Env, trials *Epochs, key any) {
	mixed := slices.ContainsFunc(trials.Channels, recordsBrain)
	suspects := trials.Where(func(c Channel) bool { return !c.Bad && (mixed && !recordsBrain(c) || c.Type == recording.Stim) })
	if len(suspects) == 0 || trials.Stored == nil || trials.Axes[0].Name != "channel" {
		return
	}
	for at, odds := range sharedBy(env, "giveaways", key, func() []float64 { return oddsOfGiveaways(trials, suspects) }) {
		if channel := trials.Channels[suspects[at]]; odds < giveawayOdds {
			env.Mark("the %s channel %q is no brain signal, and tells the label by itself. Leave it out with `pick`.", channel.Type, channel.Name)
		}
	}
}

// oddsOfGiveaways gives the odds that the classes explain so much of each channel
// by chance. They are 1 where the share is too small to count.
func oddsOfGiveaways(trials *Epochs, channels []int) []float64 {
	odds := slices.Repeat([]float64{1}, len(channels))
	train := trials.Keep(func(i int) bool {
		return trials.Role(i) == Train && (i == 0 || trials.Trials[i].ID() != trials.Trials[i-1].ID())
	})
	classes, labels := train.Classes()
	if len(classes) < 2 || len(labels) <= len(classes) {
		return odds
	}
	tallies := make([]classTally, len(channels))
	var values []float32
	for i, label := range labels {
		rows := train.Rows(i)
		for at, channel := range channels {
			// The extremes catch a pulse whose time varies.
			values = append(append(values[:0], rows[channel]...), slices.Min(rows[channel]), slices.Max(rows[channel]))
			tallies[at].add(values, label, len(classes))
		}
	}
	between, within := float64(len(classes)-1), float64(len(labels)-len(classes))
	for at, tally := range tallies {
		if share := tally.largestExplainedShare(); share >= giveawayShare {
			f := share / max(1-share, 1e-12) * within / between
			odds[at] = distuv.F{D1: between, D2: within}.Survival(f) * float64(len(values))
		}
	}
	return odds
}

// classTally sums each value of some trials around that of the first.
type classTally struct {
	origins []float32
	counts  []float64
	sums    [][]float64 // by class
	squares []float64
}

func (t *classTally) add(values []float32, label, classes int) {
	if t.origins == nil {
		t.origins, t.counts, t.squares = slices.Clone(values), make([]float64, classes), make([]float64, len(values))
		for range classes {
			t.sums = append(t.sums, make([]float64, len(values)))
		}
	}
	t.counts[label]++
	for position, value := range values {
		step := float64(value) - float64(t.origins[position])
		t.sums[label][position] += step
		t.squares[position] += step * step
	}
}

func (t *classTally) largestExplainedShare() (largest float64) {
	for position, squares := range t.squares {
		var sum, explained float64
		for class, sums := range t.sums {
			sum, explained = sum+sums[position], explained+sums[position]*sums[position]/t.counts[class]
		}
		offset := sum * sum / floats.Sum(t.counts)
		if share := (explained - offset) / (squares - offset); !math.IsNaN(share) {
			largest = max(largest, share)
		}
	}
	return largest
}
