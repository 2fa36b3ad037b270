package learn

import (
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// goal ends the head in a score for each value of its column.
func (h *head) goal(described *nn.Layer, trials []data.Trial) (goal nn.Goal, err error) {
	if err := data.NeedColumn(trials, "column", h.Column); err != nil {
		return goal, err
	}
	values := make([]string, len(trials))
	for i, trial := range trials {
		values[i], _ = trial.Column(h.Column)
	}
	classes := slices.DeleteFunc(slices.Compact(slices.SortedFunc(slices.Values(values), engine.CompareNatural)), func(value string) bool { return value == "" })
	goal = nn.Goal{Layer: h.Name, Weight: h.Weight}
	for _, value := range values {
		goal.Labels = append(goal.Labels, slices.Index(classes, value))
	}
	described.Layers, err = endInScores(described.Layers, len(classes))
	return goal, err
}

// pairing says which trials go with an image, and with which.
type pairing struct {
	Column string            `arg:"column" default:"image" doc:"Column of the trial table that names each trial's image. A trial without a name is left out."`
	Only   map[string]string `arg:"only,optional" doc:"Leave out trials unless their columns have these values, such as { task = \"visual\" }."`
}

// pair gives each trial's index among the images, or -1.
func (p pairing) pair(trials []data.Trial, images *data.Epochs) ([]int, error) {
	for _, name := range sortedKeys(p.Only) {
		if err := data.NeedColumn(trials, "only", name); err != nil {
			return nil, err
		}
	}
	index, rows := data.IndexImages(images), slices.Repeat([]int{-1}, len(trials))
	for i, trial := range trials {
		name, _ := trial.Column(p.Column)
		if name == "" || !trial.Has(p.Only) {
			continue
		}
		var err error
		if rows[i], err = index.Find(name, trial.String()); err != nil {
			return nil, engine.Within("column", err)
		}
	}
	return rows, nil
}

type match struct {
	Layer  string  `arg:"layer" doc:"Name of the layer."`
	Weight float64 `arg:"weight" default:"1" min:"0" doc:"Factor of the loss; with 0 no targets are needed."`
	pairing
}

// check returns each train trial's index among the targets, or -1.
func (m *match) check(plan *nn.Plan, job task) (rows []int, err error) {
	shape, err := namedShape(plan, "layer", m.Layer)
	switch {
	case err != nil:
	case m.Weight == 0:
		rows = slices.Repeat([]int{-1}, len(job.train.Trials))
	case job.targets == nil:
		err = engine.Errorf("there is nothing to match").Fix("Set targets on the train node.")
	case shape.Size() != job.targets.Size():
		err = engine.BadArg("layer", "the layer %q gives %d values, and the targets have %d", m.Layer, shape.Size(), job.targets.Size()).Fix("Give it %d units.", job.targets.Size())
	default:
		rows, err = m.pair(job.train.Trials, job.targets)
	}
	return rows, engine.Within("match", err)
}

func (m *match) goal(env *engine.Env, plan *nn.Plan, job task) (nn.Goal, error) {
	rows, err := m.check(plan, job)
	if err != nil {
		return nn.Goal{}, err
	}
	if slices.Max(rows) < 0 && m.Weight > 0 {
		if len(m.Only) == 0 {
			return nn.Goal{}, engine.Within("match", data.NeedColumn(job.train.Trials, "column", m.Column))
		}
		env.Warn("no train trial has a target, so the network learned from the labels alone; check only and column")
	}
	goal := nn.Goal{Layer: m.Layer, Weight: m.Weight, Targets: make([][]float32, len(rows))}
	for i, row := range rows {
		if row >= 0 {
			goal.Targets[i] = job.targets.At(row, nil)
		}
	}
	return goal, nil
}
