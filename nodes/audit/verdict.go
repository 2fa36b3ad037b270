package audit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

var verdictKind = engine.NewKind(engine.Spec{Name: "audit_verdict", Version: 1}, (*verdict).Run)

// The verdicts.
const (
	leak    = "leak"
	sound   = "sound"
	unknown = "unknown"
)

// fewestWays is the number of shuffles below which p cannot reach 0.05.
const fewestWays = 20

type verdict struct {
	Observed engine.Gathered[*data.Table] `arg:"observed"`
	Null     engine.Gathered[*data.Table] `arg:"null"`
	Designs  engine.Named[*data.Table]    `arg:"designs"`
	Node     string                       `arg:"node"`
}

type judged struct {
	Verdicts *data.Table `port:"verdicts"`
	// Nulls has the shuffled scores of a few rows: title, score and shuffled.
	Nulls *data.Table `port:"nulls"`
}

// null is what shuffled labels score. Agreement is on a scale where chance is 0:
// Cohen's kappa, or a regression's r.
type null struct{ scores, agreements []float64 }

// eachScore visits the rows of an evaluate node, each with its place.
func eachScore(members engine.Gathered[*data.Table], visit func(table *data.Table, place engine.Coords, score, agreement float64)) {
	for _, member := range members {
		table, score, agreement := member.Value, member.Value.Column("accuracy"), member.Value.Column("kappa")
		if score == nil {
			score, agreement = table.Column("r"), table.Column("r")
		}
		coords := slices.DeleteFunc(slices.Clone(member.Coords), func(c engine.Coord) bool { return c.Name == dimension })
		by := table.Names()[:slices.Index(table.Names(), "trials")]
		for row := range table.Len() {
			visit(table, slices.Concat(coords, table.Place(row, by)), score.Numbers[row], agreement.Numbers[row])
		}
	}
}

func (v *verdict) Run(context.Context, *engine.Env) (*judged, error) {
	nulls := map[string]*null{}
	eachScore(v.Null, func(_ *data.Table, place engine.Coords, score, agreement float64) {
		key := place.String()
		if nulls[key] == nil {
			nulls[key] = &null{}
		}
		if own := nulls[key]; !math.IsNaN(score) {
			if own.scores = append(own.scores, score); !math.IsNaN(agreement) {
				own.agreements = append(own.agreements, agreement)
			}
		}
	})
	out, drawn := &judged{&data.Table{}, data.NewTable(data.TextColumn("title"), data.TextColumn("verdict"), data.NumberColumn("score", ""), data.NumberColumn("shuffled", ""))}, map[string]int{}
	enough := map[*data.Table]bool{}
	eachScore(v.Observed, func(table *data.Table, place engine.Coords, score, _ float64) {
		if _, known := enough[table]; !known {
			enough[table] = v.logWays(table) >= math.Log(fewestWays)-1e-9
		}
		own, row := nulls[place.String()], resultTable()
		if own == nil || len(own.scores) == 0 || math.IsNaN(score) {
			row.AddRow(score, math.NaN(), math.NaN(), math.NaN(), unknown, 0)
		} else {
			word := unknown
			if enough[table] {
				word = own.judge(table.Column("accuracy") != nil)
			}
			slices.Sort(own.scores)
			asHigh := floats.Count(func(shuffled float64) bool { return shuffled >= score-1e-12 }, own.scores)
			row.AddRow(score, stat.Mean(own.scores, nil), stat.Quantile(0.95, stat.Empirical, own.scores, nil), float64(asHigh+1)/float64(len(own.scores)+1), word, len(own.scores))
			if drawn[word]++; drawn[word] <= mostPanels {
				for _, shuffled := range own.scores {
					out.Nulls.AddRow(v.Node+place.String(), word, score, shuffled)
				}
			}
		}
		out.Verdicts.Append(append(engine.Coords{{Name: "node", Value: v.Node}}, place...), row)
	})
	return out, nil
}

func resultTable() *data.Table {
	number := func(name string) data.Column { return data.NumberColumn(name, "") }
	return data.NewTable(number("score"), number("null_mean"), number("null_95"), number("p_value"), data.TextColumn("verdict"), number("permutations"))
}

// judge calls it a leak if the null is off chance by more than luck, and by enough
// to matter. Sound cross-validation scores a little below chance, since what a
// fold holds out is missing from its train trials, and a regression far below.
func (n *null) judge(classifies bool) string {
	count := float64(len(n.agreements))
	if count < 5 {
		return unknown
	}
	mean, spread := stat.MeanStdDev(n.agreements, nil)
	luck := distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(1-1e-4) * spread / math.Sqrt(count)
	if mean > max(luck, spread/2, 0.01) || classifies && -mean > max(luck, 2*spread, 0.25) {
		return leak
	} else if count < fewestWays-1 {
		return unknown
	}
	return sound
}

// logWays counts the different labellings of the trials that a table scores.
func (v *verdict) logWays(scores *data.Table) (most float64) {
	recordings := map[string]bool{}
	for _, fit := range scores.Lineage {
		for _, span := range fit.Seen {
			recordings[span.Recording] = true
		}
	}
	logFactorial := func(n int) float64 { value, _ := math.Lgamma(float64(n + 1)); return value }
	for _, design := range v.Designs {
		ways, shuffled := 0.0, design.Names()[labelColumn:]
		for _, starts := range strataOf(design, recordings) {
			alike := map[string]int{}
			for _, row := range starts[:len(starts)-1] {
				alike[design.Place(row, shuffled).String()]++
			}
			ways += logFactorial(len(starts) - 1)
			for _, count := range alike {
				ways -= logFactorial(count)
			}
		}
		most = max(most, ways)
	}
	return most
}
