package audit

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

var (
	listKind    = engine.NewKind(engine.Spec{Name: "audit_trials", Version: 1, Traits: []string{engine.TakesViews}}, (*list).Run)
	designKind  = engine.NewKind(engine.Spec{Name: "audit_design", Version: 1}, (*design).Run)
	shuffleKind = engine.NewKind(engine.Spec{Name: "audit_shuffle", Version: 1, Traits: []string{engine.TakesViews, data.Shuffles}}, (*shuffle).Run)
)

func trialsIn(value any) *data.Epochs {
	if sources, ok := value.(*data.Sources); ok {
		value = sources.Measured
	}
	epochs, _ := value.(*data.Epochs)
	return epochs
}

// list gathers the trial tables of all instances of a node.
type list struct {
	Input engine.Gathered[any] `arg:"input"`
}

func (l *list) Run(context.Context, *engine.Env) (*data.Epochs, error) {
	all, listed := &data.Epochs{}, map[data.TrialID]bool{}
	for _, member := range l.Input {
		epochs := trialsIn(member.Value)
		if epochs == nil {
			continue
		}
		for _, trial := range epochs.Trials {
			if listed[trial.ID()] {
				continue
			}
			for _, coord := range member.Coords {
				if _, has := trial.Column(coord.Name); coord.Name == "label" {
					trial.Label = coord.Value
				} else if !has {
					trial.Columns = append(slices.Clip(trial.Columns), data.Field(coord))
				}
			}
			listed[trial.ID()], all.Trials = true, append(all.Trials, trial)
		}
	}
	return all, nil
}

// design says which trials may trade labels.
type design struct {
	Inputs  engine.Named[*data.Epochs] `arg:"inputs"`
	Targets []string                   `arg:"targets,optional"`
}

// The first columns of a design. Those that are shuffled follow. The rows of a
// stratum, and of a unit within it, are next to each other.
const (
	recordingColumn = iota
	onsetColumn
	stratumColumn
	unitColumn
	labelColumn
)

func (d *design) Run(context.Context, *engine.Env) (*data.Table, error) {
	var trials []data.Trial
	for _, name := range slices.Sorted(maps.Keys(d.Inputs)) {
		trials = append(trials, d.Inputs[name].Trials...)
	}
	// Branches with the same trials then get the same shuffles.
	slices.SortStableFunc(trials, func(a, b data.Trial) int {
		return cmp.Or(cmp.Compare(a.Recording, b.Recording), cmp.Compare(a.Onset, b.Onset))
	})
	table := data.NewTable(data.TextColumn("recording"), data.NumberColumn("onset", "s"), data.NumberColumn("stratum", ""), data.NumberColumn("unit", ""), data.TextColumn("label"))
	leading := "label"
	for _, target := range d.Targets {
		if data.NeedColumn(trials, "", target) == nil {
			if table.Columns = append(table.Columns, data.TextColumn(target)); leading == "label" {
				leading = target
			}
		}
	}
	units := 0
	for stratum, members := range data.FindDesign(trials, leading).Exchangeable() {
		for _, unit := range members {
			units++
			for _, trial := range unit {
				row := []any{trial.Recording, trial.Onset, stratum, units}
				for _, column := range table.Columns[labelColumn:] {
					cell, _ := trial.Column(column.Name)
					row = append(row, cell)
				}
				table.AddRow(row...)
			}
		}
	}
	return table, nil
}

func idAt(design *data.Table, row int) data.TrialID {
	return data.Span{Recording: design.Columns[recordingColumn].Text[row], Onset: design.Columns[onsetColumn].Numbers[row]}.ID()
}

// strataOf lists the strata that hold some recordings, each as the first rows of
// its units, and then the row after its last.
func strataOf(design *data.Table, recordings map[string]bool) (strata [][]int) {
	var starts []int
	stratum, unit, wanted := design.Columns[stratumColumn].Numbers, design.Columns[unitColumn].Numbers, false
	for row, recording := range design.Columns[recordingColumn].Text {
		if wanted = wanted || recordings[recording]; row == 0 || unit[row] != unit[row-1] {
			starts = append(starts, row)
		}
		if row+1 == len(stratum) || stratum[row+1] != stratum[row] {
			if wanted {
				strata = append(strata, append(starts, row+1))
			}
			starts, wanted = nil, false
		}
	}
	return strata
}

// shuffle gives trials, or the events that they are cut at, the labels of others.
type shuffle struct {
	Input  any         `arg:"input"`
	Design *data.Table `arg:"design"`
	Draw   string      `arg:"draw,optional"`
}

// Memory is small, since no sample is touched.
func (*shuffle) Memory(inputBytes int64) int64 { return inputBytes / 100 }

// deal gives each trial of some recordings its own row, and that of its new label.
func (s *shuffle) deal(recordings map[string]bool) map[data.TrialID][2]int {
	rows := map[data.TrialID][2]int{}
	for _, starts := range strataOf(s.Design, recordings) {
		for unit, donor := range seeded.New(0, "audit", s.Draw, idAt(s.Design, starts[0])).Perm(len(starts) - 1) {
			for row := starts[unit]; row < starts[unit+1]; row++ {
				rows[idAt(s.Design, row)] = [2]int{row, starts[donor] + (row-starts[unit])%(starts[donor+1]-starts[donor])}
			}
		}
	}
	return rows
}

func (s *shuffle) Run(context.Context, *engine.Env) (any, error) {
	switch input := s.Input.(type) {
	case *data.Signal:
		return s.events(input)
	case *data.Epochs:
		return s.trials(input), nil
	case *data.Sources:
		if epochs := trialsIn(input); epochs != nil {
			out := *input
			out.Measured = s.trials(epochs)
			return &out, nil
		}
	}
	return s.Input, nil
}

func (s *shuffle) trials(input *data.Epochs) *data.Epochs {
	recordings := map[string]bool{}
	for _, trial := range input.Trials {
		recordings[trial.Recording] = true
	}
	out, rows := *input, s.deal(recordings)
	out.Trials = slices.Clone(input.Trials)
	for i := range out.Trials {
		trial := &out.Trials[i]
		donor := rows[trial.ID()][1]
		// Copies are no matter here, and their prints would be stored a thousand times.
		trial.Label, trial.Print = s.Design.Columns[labelColumn].Text[donor], [2]uint64{}
		for _, column := range s.Design.Columns[labelColumn+1:] {
			others := slices.DeleteFunc(slices.Clone(trial.Columns), func(f data.Field) bool { return f.Name == column.Name })
			trial.Columns = append(others, data.Field{Name: column.Name, Value: column.Text[donor]})
		}
	}
	return &out
}

func (s *shuffle) events(input *data.Signal) (*data.Signal, error) {
	out, rows, classes := *input, s.deal(map[string]bool{input.Recording: true}), s.Design.Columns[labelColumn].Text
	idOf := func(event data.Event) data.TrialID {
		return data.Span{Recording: input.Recording, Onset: event.Onset}.ID()
	}
	eventAt, ofClass := map[data.TrialID]int{}, map[string]string{}
	for i, event := range input.Events {
		if row, listed := rows[idOf(event)]; listed && !event.MarksBad() {
			eventAt[idOf(event)], ofClass[classes[row[0]]] = i, event.Label
		}
	}
	out.Events = slices.Clone(input.Events)
	for id, i := range eventAt {
		donor := rows[id][1]
		if at, here := eventAt[idAt(s.Design, donor)]; here {
			out.Events[i].Label, out.Events[i].Columns = input.Events[at].Label, input.Events[at].Columns
		} else if out.Events[i].Label = ofClass[classes[donor]]; out.Events[i].Label == "" {
			return nil, engine.Errorf("the events of a recording with one class cannot be shuffled").Fix("Set hide_labels = true on a program that cleans it.")
		}
	}
	return &out, nil
}
