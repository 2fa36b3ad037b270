package trials

import (
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func averageKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "average", Version: 1, Area: area, Methods: averageMethods, Doc: averageHelp}, (*average).Run)
}

const averageHelp = `Averages trials for each label, or arrays over dimensions.

Epochs give an array with an axis for each column in by, before their own axes; gathered epochs are pooled.
Gathered arrays count equally, as in a grand average. A value that is missing in any of them is missing in the
result.`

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
		epochs, isEpochs := member.Value.(*data.Epochs)
		if isEpochs != ofEpochs {
			return nil, engine.BadArg("input", "the input mixes epochs and arrays").Fix("Average the epochs first.")
		} else if !isEpochs {
			all = append(all, addend{nil, func() []float32 { return member.Value.(*data.Array).Data }})
			continue
		}
		trials, own := slices.Clone(epochs.Trials), make([]addend, len(epochs.Trials))
		for i := range trials {
			trials[i].Columns = withCoords(member.Coords, trials[i].Columns)
			own[i].values = func() []float32 { return epochs.At(i, nil) }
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

func (a *average) Run(_ context.Context, env *engine.Env) (*averaged, error) {
	all, err := a.addends()
	if err != nil {
		return nil, err
	}
	groups, cells := a.grouped(all)
	mean, counts := a.Input[0].Value.Outline(), &data.Array{Axes: groups, Quantity: "n"}
	size := data.Size(mean.Axes)
	mean.Axes = slices.Concat(groups, mean.Axes)
	sem := mean.Outline()
	mean.Data, sem.Data = make([]float32, len(cells)*size), make([]float32, len(cells)*size)
	for _, cell := range cells {
		counts.Data = append(counts.Data, float32(len(cell)))
	}
	return &averaged{mean, sem, counts.Table()}, env.Parallel(len(cells), func(_, cell int) error {
		// Welford's updates stay exact under a large offset.
		means, squares, n := make([]float64, size), make([]float64, size), 0.0
		for _, one := range cells[cell] {
			n++
			for i, value := range one.values() {
				step := float64(value) - means[i]
				means[i] += step / n
				squares[i] += step * (float64(value) - means[i])
			}
		}
		for i := range means {
			if n == 0 {
				means[i] = math.NaN()
			}
			mean.Data[cell*size+i], sem.Data[cell*size+i] = float32(means[i]), float32(math.Sqrt(squares[i]/(n*(n-1))))
		}
		return nil
	})
}
