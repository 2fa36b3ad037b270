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
}

// Only returns the predictions for the trials that have a role.
func (p *Predictions) Only(role Role) *Predictions {
	var indices []int
	for i, own := range p.Roles {
		if own == role {
			indices = append(indices, i)
		}
	}
	return &Predictions{p.Classes, sliceops.Take(p.Trials, indices), sliceops.Take(p.Roles, indices), sliceops.Take(p.Probabilities, indices), p.Lineage}
}

// PerTrial averages the probabilities of each trial's crops.
func (p *Predictions) PerTrial() *Predictions {
	type identity struct {
		TrialID
		number int
		role   Role
	}
	out, rows, counts := &Predictions{Classes: p.Classes, Lineage: p.Lineage}, map[identity]int{}, []float64{}
	for i, trial := range p.Trials {
		id := identity{trial.ID(), trial.Number, p.Roles[i]}
		row, seen := rows[id]
		if !seen {
			row, rows[id], counts = len(counts), len(counts), append(counts, 0)
			out.Trials, out.Roles = append(out.Trials, trial), append(out.Roles, p.Roles[i])
			out.Probabilities = append(out.Probabilities, make([]float64, len(p.Classes)))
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

// Table has a row per trial: trial, its columns, label, predicted, and
// p_CLASS for each class. It has a column role unless all are test trials.
func (p *Predictions) Table() *Table {
	p = p.PerTrial()
	table, role, predicted := TrialTable(p.Trials), TextColumn("role"), TextColumn("predicted")
	for i, probabilities := range p.Probabilities {
		role.Text, predicted.Text = append(role.Text, p.Roles[i].String()), append(predicted.Text, p.Classes[floats.MaxIdx(probabilities)])
	}
	if slices.ContainsFunc(p.Roles, func(r Role) bool { return r != Test }) {
		table.Columns = slices.Insert(table.Columns, len(table.Columns)-1, role)
	}
	table.Columns = append(table.Columns, predicted)
	for class, name := range p.Classes {
		column := NumberColumn("p_"+name, "")
		for _, probabilities := range p.Probabilities {
			column.Numbers = append(column.Numbers, probabilities[class])
		}
		table.Columns = append(table.Columns, column)
	}
	table.Lineage = Lineage{{Kind: "predictions", Seen: Spans(p.Only(Test).Trials)}, {Kind: "predictions", Seen: Spans(p.Only(Validation).Trials), Tuning: true}}
	return table
}
