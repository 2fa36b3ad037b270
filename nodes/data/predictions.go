package data

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// Predictions holds a classifier's probabilities for some trials.
type Predictions struct {
	Classes []string
	// Trials, Roles and Probabilities are parallel.
	Trials        []Trial
	Roles         []Role
	Probabilities [][]float64
	Lineage       Lineage
	// Positions are the axes along which each trial is predicted, such as time.
	// A row of Probabilities then holds those of every position in turn.
	Positions []Axis
	// Target names the column that a regression predicts. There are then no
	// Classes, and the prediction stands in place of their probabilities.
	Target string
}

// Only returns the predictions for the trials that have a role.
func (p *Predictions) Only(role Role) *Predictions {
	var indices []int
	for i, own := range p.Roles {
		if own == role {
			indices = append(indices, i)
		}
	}
	out := *p
	out.Trials, out.Roles, out.Probabilities = sliceops.Take(p.Trials, indices), sliceops.Take(p.Roles, indices), sliceops.Take(p.Probabilities, indices)
	return &out
}

// PerTrial averages the probabilities of each trial's crops.
func (p *Predictions) PerTrial() *Predictions {
	type identity struct {
		TrialID
		number int
		role   Role
	}
	out, rows, counts := &Predictions{Classes: p.Classes, Lineage: p.Lineage, Positions: p.Positions, Target: p.Target}, map[identity]int{}, []float64{}
	for i, trial := range p.Trials {
		id := identity{trial.ID(), trial.Number, p.Roles[i]}
		row, seen := rows[id]
		if !seen {
			row, rows[id], counts = len(counts), len(counts), append(counts, 0)
			out.Trials, out.Roles = append(out.Trials, trial), append(out.Roles, p.Roles[i])
			out.Probabilities = append(out.Probabilities, make([]float64, len(p.Probabilities[i])))
		}
		counts[row]++
		out.Trials[row].From, out.Trials[row].To = min(out.Trials[row].From, trial.From), max(out.Trials[row].To, trial.To)
		floats.Add(out.Probabilities[row], p.Probabilities[i])
	}
	for row, count := range counts {
		floats.Scale(1/count, out.Probabilities[row])
	}
	return out
}

// Table has a row per trial and position: trial, its columns, label, predicted,
// and p_CLASS for each class. It has a column role unless all are test trials.
func (p *Predictions) Table() *Table {
	p = p.PerTrial()
	table, role := TrialTable(p.Trials), TextColumn("role")
	for _, own := range p.Roles {
		role.Text = append(role.Text, own.String())
	}
	if slices.ContainsFunc(p.Roles, func(r Role) bool { return r != Test }) {
		table.Columns = slices.Insert(table.Columns, len(table.Columns)-1, role)
	}
	positions := Size(p.Positions)
	trials, places := make([]int, len(p.Trials)*positions), make([]int, len(p.Trials)*positions)
	for row := range trials {
		trials[row], places[row] = row/positions, row%positions
	}
	table = table.Take(trials)
	table.Columns = append(table.Columns, Places(p.Positions).Take(places).Columns...)
	values := slices.Concat(p.Probabilities...)
	if p.Target != "" {
		table.Columns = append(table.Columns, Column{Name: "predicted", Type: Number, Numbers: values})
	} else {
		table.Columns = append(table.Columns, p.classColumns(values)...)
	}
	table.Lineage = Lineage{{Kind: "predictions", Seen: Spans(p.Only(Test).Trials)}, {Kind: "predictions", Seen: Spans(p.Only(Validation).Trials), Tuning: true}}
	return table
}

func (p *Predictions) classColumns(probabilities []float64) []Column {
	columns := []Column{TextColumn("predicted")}
	for _, name := range p.Classes {
		columns = append(columns, NumberColumn("p_"+name, ""))
	}
	for row := range slices.Chunk(probabilities, max(1, len(p.Classes))) {
		columns[0].Text = append(columns[0].Text, p.Classes[floats.MaxIdx(row)])
		for class, probability := range row {
			columns[1+class].Numbers = append(columns[1+class].Numbers, probability)
		}
	}
	return columns
}
