package data

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Epochs holds an array of one shape for each trial: channels x time when
// they are cut, and features later on.
type Epochs struct {
	// Info describes the axis "channel", which comes first if it is there.
	Info
	// Axes are those of one trial.
	Axes []Axis
	// Rate is that of the axis "time", which comes last if it is there.
	Rate float64
	// Quantity and Unit are as in Array.
	Quantity, Unit string
	Trials         []Trial
	// Roles is nil before a split, and else parallel to Trials.
	Roles []Role
	// Stored is parallel to Trials, and nil in a preview. Read it through At,
	// or Rows, which know about crops and views.
	Stored  [][]float32
	Crops   *Crops
	Lineage Lineage
}

// Crops makes each trial a view along the last axis of what is stored.
type Crops struct {
	// Length is that of the stored last axis.
	Length int
	// Starts lists, for each pattern, the windows whose mean it is.
	Starts [][]int
	// Pattern is parallel to Trials.
	Pattern []int
}

// Size is the number of values in one trial.
func (e *Epochs) Size() int { return Size(e.Axes) }

// At returns the read-only values of trial i. A crop or a view is built in scratch if
// that is large enough, and else in new memory; nil will do.
func (e *Epochs) At(i int, scratch []float32) []float32 {
	if e.isView(i) {
		return e.gather(i, scratch)
	} else if e.Crops == nil {
		return e.Stored[i]
	}
	starts, rows := e.Crops.Starts[e.Crops.Pattern[i]], len(e.Stored[i])/e.Crops.Length
	values := sliceops.Resize(scratch, e.Size())
	width, share := len(values)/rows, 1/float32(len(starts))
	for row := range rows {
		dst, src := values[row*width:][:width], e.Stored[i][row*e.Crops.Length:]
		if len(starts) == 1 {
			copy(dst, src[starts[0]:])
			continue
		}
		for j := range dst {
			var mean float32
			for _, start := range starts {
				mean += share * src[start+j]
			}
			dst[j] = mean
		}
	}
	return values
}

// Rows returns trial i cut along its first axis, which is usually channels.
func (e *Epochs) Rows(i int) [][]float32 {
	if e.Crops == nil {
		return e.storedRows(i)
	}
	return recording.Rows(e.At(i, nil), e.Axes[0].Len())
}

// All returns the values of every trial.
func (e *Epochs) All() [][]float32 {
	all := make([][]float32, len(e.Trials))
	for i := range all {
		all[i] = e.At(i, nil)
	}
	return all
}

// Role is Train for every trial before a split.
func (e *Epochs) Role(i int) Role {
	if e.Roles == nil {
		return Train
	}
	return e.Roles[i]
}

// Keep returns a view of the trials that pass a test.
func (e *Epochs) Keep(test func(i int) bool) *Epochs { return e.Take(e.Indices(test)) }

// Indices lists the trials that pass a test.
func (e *Epochs) Indices(test func(i int) bool) (indices []int) {
	for i := range e.Trials {
		if test(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

// GroupBy lists the values of a column in natural order, and the trials that
// have each. A missing column is an error at arg.
func (e *Epochs) GroupBy(arg, column string) (values []string, groups []*Epochs, err error) {
	cells, err := TrialColumn(e.Trials, arg, column)
	values = slices.Compact(slices.SortedFunc(slices.Values(cells), engine.CompareNatural))
	for _, value := range values {
		groups = append(groups, e.Keep(func(i int) bool { return cells[i] == value }))
	}
	return values, groups, err
}

// Take returns a view of the trials at some indices.
func (e *Epochs) Take(indices []int) *Epochs {
	out := *e
	out.Trials, out.Roles, out.Stored = sliceops.Take(e.Trials, indices), sliceops.Take(e.Roles, indices), sliceops.Take(e.Stored, indices)
	if e.Crops != nil {
		out.Crops = &Crops{e.Crops.Length, e.Crops.Starts, sliceops.Take(e.Crops.Pattern, indices)}
	}
	return &out
}

// Only returns a view of the trials that have a role.
func (e *Epochs) Only(role Role) *Epochs {
	return e.Keep(func(i int) bool { return e.Role(i) == role })
}

// Unlabelled returns a view without labels and columns.
func (e *Epochs) Unlabelled() *Epochs {
	out := *e
	out.Trials = make([]Trial, len(e.Trials))
	for i, trial := range e.Trials {
		out.Trials[i] = Trial{Span: trial.Span, Number: trial.Number}
	}
	return &out
}

// Classes lists the labels in natural order, and each trial's index among them.
func (e *Epochs) Classes() (classes []string, labels []int) {
	for _, trial := range e.Trials {
		if !slices.Contains(classes, trial.Label) {
			classes = append(classes, trial.Label)
		}
	}
	slices.SortFunc(classes, engine.CompareNatural)
	for _, trial := range e.Trials {
		labels = append(labels, slices.Index(classes, trial.Label))
	}
	return classes, labels
}

// TrainingClasses is Classes for a label-driven fit, which needs two of them
// and should be told of bad channels.
func (e *Epochs) TrainingClasses(env *engine.Env) (classes []string, labels []int, err error) {
	if classes, labels = e.Classes(); len(classes) < 2 {
		return nil, nil, engine.BadArg("input", "the train trials have only the class %s", engine.QuoteAll(classes)).
			Fix("A fit needs two classes or more in every fold; check events and the split.")
	}
	if bad := sliceops.Take(e.Names(), e.Where(func(c Channel) bool { return c.Bad })); len(bad) > 0 {
		env.Warn("the fit uses channels that are marked bad (%s); `pick` with drop_bad = true leaves them out", engine.QuoteAll(bad))
	}
	return classes, labels, nil
}

// Reshaped returns the same trials with new axes and no values, which is the
// preview of Map. The channels and the rate stay if their axes do.
func (e *Epochs) Reshaped(axes []Axis) *Epochs {
	out := *e
	out.Axes, out.Stored, out.Crops = axes, nil, nil
	if axes[0].Name != "channel" {
		out.Info = Info{}
	}
	if axes[len(axes)-1].Name != "time" {
		out.Rate = 0
	}
	return &out
}

// Map computes new values with the given axes from each trial, in parallel.
func (e *Epochs) Map(env *engine.Env, axes []Axis, compute func(dst, trial []float32) error) (*Epochs, error) {
	out := e.Reshaped(axes)
	out.Stored = recording.NewRows(len(e.Trials), Size(axes))
	scratch := make([][]float32, env.Workers())
	return out, env.Parallel(len(e.Trials), func(worker, i int) error {
		trial := e.At(i, scratch[worker])
		if e.Crops != nil || e.isView(i) {
			scratch[worker] = trial
		}
		return compute(out.Stored[i], trial)
	})
}

// mapStored gives new values for what is stored, which compute makes from its
// rows. The crops of a trial share its values, and go on doing so.
func (e *Epochs) mapStored(env *engine.Env, channels int, compute func(dst, src [][]float32)) ([][]float32, error) {
	var distinct []int
	place := make([]int, len(e.Stored))
	for i := range e.Stored {
		if !e.repeats(i) {
			distinct = append(distinct, i)
		}
		place[i] = len(distinct) - 1
	}
	mapped := recording.NewRows(len(distinct), channels*len(e.storedRows(0)[0]))
	return sliceops.Take(mapped, place), env.Parallel(len(distinct), func(_, i int) error {
		compute(recording.Rows(mapped[i], channels), e.storedRows(distinct[i]))
		return nil
	})
}

// repeats is true if trial i is another crop of the stored values before it.
func (e *Epochs) repeats(i int) bool {
	return i > 0 && len(e.Stored[i]) > 0 && &e.Stored[i][0] == &e.Stored[i-1][0]
}

// NeedTimeSeries is an error at arg unless the trials are channels x time.
func (e *Epochs) NeedTimeSeries(arg string) error {
	if len(e.Axes) == 2 && e.Axes[0].Name == "channel" && e.Axes[1].Name == "time" {
		return nil
	}
	return engine.BadArg(arg, "%s needs epochs of channels x time, but these are %s", arg, DescribeAxes(e.Axes)).
		Fix("Move this step above the one that computes features.")
}

// Table gives one row per value of each trial.
func (e *Epochs) Table() *Table {
	values := &Array{Info: e.Info, Axes: append([]Axis{CountAxis("trial", len(e.Trials))}, e.Axes...), Data: slices.Concat(e.All()...), Quantity: e.Quantity, Unit: e.Unit}
	rows, size := make([]int, len(values.Data)), e.Size()
	for i := range rows {
		rows[i] = i / size
	}
	table := TrialTable(e.Trials).Take(rows)
	table.Columns, table.Lineage = append(table.Columns, values.Table().Columns[1:]...), e.Summarised()
	return table
}
