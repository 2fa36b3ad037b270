package trials

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func averageKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "average", Version: 2, Area: area, Methods: averageMethods, Doc: averageHelp}, (*average).Run)
}

const averageHelp = `Averages trials for each label, or arrays over dimensions.

Epochs give an array with an axis for each column in by, before their own axes; gathered epochs are pooled.
Gathered arrays count equally, as in a grand average. Channels are matched by name, and each is averaged over
the inputs in which it is good; one that is bad in all has no values. Any other value that is missing in an
input is missing in the result.`

const averageMethods = `Averages were computed{{with .over}} across {{.}}{{else with .by}} for each {{.}}{{end}}.`

type average struct {
	Input engine.Gathered[data.Shaped] `arg:"input"`
	By    []string                     `arg:"by" default:"[\"label\"]" doc:"For epochs: columns of the trial table whose values are averaged apart; [] pools all trials."`
}

type averaged struct {
	Mean   *data.Array `port:"mean"`
	SEM    *data.Array `port:"sem" doc:"The standard error of each mean."`
	Counts *data.Table `port:"counts" doc:"n, the number of trials or arrays in each mean."`
}

// addend is a trial or an array, and the values of By that it belongs to.
type addend struct {
	group  []string
	values func() []float32
	// bad marks the values of bad channels, or is nil.
	bad []bool
	// averaged is the number of trials in it, for each of an array's own means.
	averaged []float64
}

func (a *average) addends() (all []addend, err error) {
	first := a.Input[0]
	_, ofEpochs := first.Value.(*data.Epochs)
	for _, member := range a.Input {
		if err := data.SameAxes(first.Value.Outline().Axes, member.Value.Outline().Axes, first.Coords.String(), member.Coords.String()); err != nil {
			return nil, engine.BadArg("input", "%v", err).Fix("Give them the same labels, channels and times.")
		}
		if err := sameUnits(first.Value.Outline(), member.Value.Outline(), first.Coords, member.Coords); err != nil {
			return nil, err
		}
		bad := member.Value.Outline().BadValues()
		epochs, isEpochs := member.Value.(*data.Epochs)
		if isEpochs != ofEpochs {
			return nil, engine.BadArg("input", "the input mixes epochs and arrays").Fix("Average the epochs first.")
		} else if !isEpochs {
			array := member.Value.(*data.Array)
			all = append(all, addend{nil, func() []float32 { return array.Data }, bad, array.Averaged})
			continue
		}
		trials, own := slices.Clone(epochs.Trials), make([]addend, len(epochs.Trials))
		for i := range trials {
			trials[i].Columns = withCoords(member.Coords, trials[i].Columns)
			own[i] = addend{nil, func() []float32 { return epochs.At(i, nil) }, bad, []float64{trials[i].Averaged()}}
		}
		for _, name := range a.By {
			values, err := data.TrialColumn(trials, "by", name)
			if err != nil {
				return nil, err
			}
			for i, value := range values {
				own[i].group = append(own[i].group, value)
			}
		}
		all = append(all, own...)
	}
	if len(all) == 0 {
		return nil, engine.BadArg("input", "there are no trials").Fix("Check the steps that drop some.")
	}
	return all, nil
}

// grouped sorts addends into the cells of an axis for each column in By.
func (a *average) grouped(all []addend) (axes []data.Axis, cells [][]addend) {
	for i := range all[0].group {
		axis := data.Axis{Name: a.By[i]}
		for _, one := range all {
			axis.Labels = append(axis.Labels, one.group[i])
		}
		slices.SortFunc(axis.Labels, engine.CompareNatural)
		axis.Labels = slices.Compact(axis.Labels)
		axes = append(axes, axis)
	}
	cells = make([][]addend, data.Size(axes))
	for _, one := range all {
		cell := 0
		for i, axis := range axes {
			cell = cell*axis.Len() + slices.Index(axis.Labels, one.group[i])
		}
		cells[cell] = append(cells[cell], one)
	}
	return axes, cells
}

// marks describes the channels of the result: bad only if bad in all inputs.
func (a *average) marks(env *engine.Env) []data.Channel {
	channels := slices.Clone(a.Input[0].Value.Outline().Channels)
	var fewer []string
	for i := range channels {
		good := 0
		for _, member := range a.Input {
			if own := member.Value.Outline().Channels; i >= len(own) || !own[i].Bad {
				good++
			}
		}
		if channels[i].Bad = good == 0; good > 0 && good < len(a.Input) {
			fewer = append(fewer, fmt.Sprintf("%s (%d of %d)", channels[i].Name, good, len(a.Input)))
		}
	}
	if len(fewer) > 0 {
		env.Warn("some channels are averaged over only the inputs in which they are not marked bad: %s", recording.Some(fewer))
	}
	return channels
}

// lineage lets select know which trials a choice by this average rests on.
func (a *average) lineage() (all data.Lineage) {
	for _, member := range a.Input {
		if epochs, ok := member.Value.(*data.Epochs); !ok {
			all = all.With(member.Value.(*data.Array).Lineage...)
		} else if slices.Contains(a.By, "label") {
			all = all.With(epochs.Summarised().Sighted()...)
		}
	}
	return all
}

// trialsIn gives the number of trials whose mean would have as much noise as
// that of some addends, for each of their own means. It is nil if unknown.
func trialsIn(addends []addend) []float64 {
	if len(addends) == 0 {
		return []float64{0}
	}
	counts := make([]float64, len(addends[0].averaged))
	for i := range counts {
		variance := 0.0
		for _, one := range addends {
			if len(one.averaged) != len(counts) {
				return nil
			}
			variance += 1 / one.averaged[i]
		}
		counts[i] = float64(len(addends)*len(addends)) / variance
	}
	return counts
}

func (a *average) Run(_ context.Context, env *engine.Env) (_ *averaged, err error) {
	if a.Input, err = data.AlignAll(env, a.Input); err != nil {
		return nil, err
	}
	all, err := a.addends()
	if err != nil {
		return nil, err
	}
	groups, cells := a.grouped(all)
	mean, counts := a.Input[0].Value.Outline(), &data.Array{Axes: groups, Quantity: "n"}
	size := data.Size(mean.Axes)
	mean.Axes, mean.Channels, mean.Averaged = slices.Concat(groups, mean.Axes), a.marks(env), nil
	data.WarnOfBad(env, &mean.Info)
	if epochs, ok := a.Input[0].Value.(*data.Epochs); ok && env.Flagged(data.TrialSources) && epochs.NeedTimeSeries("input") == nil {
		env.Warn("this averages magnitudes or noise-normalised estimates of single trials, which shows an evoked response far weaker than it is; for that, put `average` above `inverse`")
	}
	sem := mean.Outline()
	mean.Lineage = a.lineage()
	mean.Data, sem.Data = make([]float32, len(cells)*size), make([]float32, len(cells)*size)
	for _, cell := range cells {
		counts.Data, mean.Averaged = append(counts.Data, float32(len(cell))), append(mean.Averaged, trialsIn(cell)...)
	}
	return &averaged{mean, sem, counts.Table()}, env.Parallel(len(cells), func(_, cell int) error {
		meanAndError(mean.Data[cell*size:][:size], sem.Data[cell*size:][:size], cells[cell])
		return nil
	})
}

// meanAndError uses Welford's updates, which stay exact under a large offset.
func meanAndError(mean, sem []float32, addends []addend) {
	means, squares, counts := make([]float64, len(mean)), make([]float64, len(mean)), make([]float64, len(mean))
	for _, one := range addends {
		for i, value := range one.values() {
			if one.bad != nil && one.bad[i] {
				continue
			}
			step := float64(value) - means[i]
			counts[i]++
			means[i] += step / counts[i]
			squares[i] += step * (float64(value) - means[i])
		}
	}
	for i, n := range counts {
		if n == 0 {
			means[i] = math.NaN()
		}
		mean[i], sem[i] = float32(means[i]), float32(math.Sqrt(squares[i]/(n*(n-1))))
	}
}
