package statistics

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func rowsKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "rows", Version: 3, Area: area, Methods: rowsMethods, Doc: rowsHelp}, (*keepRows).Run)
}

const rowsHelp = `Keeps some rows of a table, by the values in its columns.

A row must pass every condition; largest or smallest then ranks what is left. Ranking by scores of test trials
makes the winner look better than it is, so it needs allow_leakage.`

const rowsMethods = `
{{- with .largest}}The rows with the largest {{.}} were kept.{{end}}
{{- with .smallest}}The rows with the smallest {{.}} were kept.{{end}}`

type keepRows struct {
	grouped
	Only     map[string][]string           `arg:"only,optional" doc:"The wanted values of some columns, as in { method = [\"lda\", \"forest\"] }. A time finds its bin, or the nearest sample."`
	Drop     map[string][]string           `arg:"drop,optional" doc:"The unwanted values of some columns."`
	Ranges   map[string][2]float64         `arg:"ranges,optional" doc:"The least and greatest wanted number of some columns, as in { time = [0.1, 0.2] }."`
	Matching engine.Gathered[data.Tabular] `arg:"matching,optional" doc:"Another table: keep the rows that agree with one of its rows in the columns on."`
	On       []string                      `arg:"on,optional" doc:"The columns for matching."`
	Largest  string                        `arg:"largest,optional" doc:"Keep the rows with the largest values of this column, in each group of by."`
	Smallest string                        `arg:"smallest,optional" doc:"The same for the smallest values."`
	Count    int                           `arg:"count" default:"1" min:"1" doc:"How many rows largest or smallest keeps; of equal rows, the first."`
	Columns  []string                      `arg:"columns,optional" doc:"Columns to keep, in this order; all by default. The column leaky always stays."`
}

func (k *keepRows) Check() error {
	if k.Largest != "" && k.Smallest != "" {
		return engine.BadArg("smallest", "largest and smallest are both set").Fix("Set one of them.")
	}
	return nil
}

// holding marks the rows whose cell is one of the wanted. Numbers match
// however they are written, times and frequencies to the nearest that is there,
// and channels as in pick.
func holding(s *sheet, arg, name string, wanted []string) ([]bool, error) {
	column, err := s.Find(arg, name)
	if err != nil {
		return nil, err
	}
	levels, codes := column.Levels()
	chosen, marks := make([]bool, len(levels)), make([]bool, len(codes))
	for _, value := range wanted {
		at := slices.Index(levels, value)
		if number, err := strconv.ParseFloat(value, 64); at < 0 && err == nil {
			at = slices.IndexFunc(levels, func(level string) bool {
				own, err := strconv.ParseFloat(level, 64)
				return err == nil && math.Abs(own-number) <= 1e-12*math.Abs(number)
			})
		}
		if number, err := strconv.ParseFloat(value, 64); at < 0 && err == nil {
			if found, ok := column.Nearest(number); ok {
				at = codes[found]
			}
		}
		if at < 0 && strings.EqualFold(name, "channel") {
			if found, err := recording.Find(levels, []string{value}); err == nil {
				at = found[0]
			}
		}
		if at < 0 {
			return nil, engine.BadArg(arg, "no row has the %s %q", name, value).Fix("%s", engine.Suggest(value, levels))
		}
		chosen[at] = true
	}
	for row, code := range codes {
		marks[row] = chosen[code]
	}
	return marks, nil
}

// conditions lists the tests that a row must pass.
func (k *keepRows) conditions(s *sheet) (tests []func(row int) bool, err error) {
	for i, lists := range []map[string][]string{k.Only, k.Drop} {
		for _, name := range slices.Sorted(maps.Keys(lists)) {
			marks, err := holding(s, []string{"only", "drop"}[i], name, lists[name])
			if err != nil {
				return nil, err
			}
			tests = append(tests, func(row int) bool { return marks[row] == (i == 0) })
		}
	}
	for _, name := range slices.Sorted(maps.Keys(k.Ranges)) {
		column, err := s.Find("ranges", name)
		if err != nil {
			return nil, err
		}
		values, err := column.Floats("ranges") // infinite ones too, which this can drop
		if err != nil {
			return nil, err
		}
		tests = append(tests, func(row int) bool { return k.Ranges[name][0] <= values[row] && values[row] <= k.Ranges[name][1] })
	}
	if (len(k.Matching) == 0) != (len(k.On) == 0) {
		return nil, engine.BadArg("on", "matching and on go together").Fix("Set both, or neither.")
	} else if len(k.On) == 0 {
		return tests, nil
	}
	own, other, wanted := withAliases(s.Table, k.On), withAliases(data.Stack(k.Matching), k.On), map[string]bool{}
	groups, otherErr := other.Groups("on", k.On)
	if _, err := own.Groups("on", k.On); cmp.Or(err, otherErr) != nil {
		return nil, cmp.Or(err, otherErr)
	}
	for _, group := range groups {
		wanted[matchKey(other.Place(group[0], k.On))] = true
	}
	s.Lineage = s.Lineage.With(other.Lineage...)
	return append(tests, func(row int) bool { return wanted[matchKey(own.Place(row, k.On))] }), nil
}

// best ranks the passing rows of each group.
func (k *keepRows) best(env *engine.Env, s *sheet, fails func(row int) bool) (kept []int, err error) {
	arg, sign := "largest", -1.0
	if k.Smallest != "" {
		arg, sign = "smallest", 1
	}
	values, _, err := s.numbers(arg, k.Largest+k.Smallest)
	if err == nil && env.Flagged(data.TestScore) {
		err = data.Refuse(env, "Choose on validation scores with `select`, or show all rows.", "rows are chosen by %s, which rests on test trials", k.Largest+k.Smallest)
	}
	if err != nil {
		return nil, err
	}
	for _, group := range s.groups {
		group = slices.DeleteFunc(group, func(row int) bool { return fails(row) || math.IsNaN(values[row]) })
		slices.SortStableFunc(group, func(a, b int) int { return cmp.Compare(sign*values[a], sign*values[b]) })
		kept = append(kept, group[:min(len(group), k.Count)]...)
	}
	return kept, nil
}

func (k *keepRows) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	s, err := k.sheet()
	if err != nil {
		return nil, err
	}
	tests, err := k.conditions(s)
	if err != nil {
		return nil, err
	}
	fails := func(row int) bool {
		return slices.ContainsFunc(tests, func(test func(int) bool) bool { return !test(row) })
	}
	var kept []int
	if k.Largest+k.Smallest == "" {
		kept = slices.DeleteFunc(slices.Concat(s.groups...), fails)
		slices.Sort(kept)
	} else if kept, err = k.best(env, s, fails); err != nil {
		return nil, err
	}
	if len(kept) == 0 {
		env.Warn("no row of %d is left", s.Len())
	}
	out := s.Take(kept)
	if leaky := out.Column(leakyColumn); leaky != nil && env.Flagged(engine.Leaky) {
		*leaky = data.Column{Name: leakyColumn, Type: data.Bool, Numbers: slices.Repeat([]float64{1}, len(kept))}
	}
	return k.narrow(out)
}

func (k *keepRows) narrow(table *data.Table) (*data.Table, error) {
	if len(k.Columns) == 0 {
		return table, nil
	}
	out, names := &data.Table{Lineage: table.Lineage}, k.Columns
	if leaky := table.Column(leakyColumn); leaky != nil && !slices.ContainsFunc(names, func(name string) bool { return table.Column(name) == leaky }) {
		names = append(slices.Clip(names), leakyColumn)
	}
	for _, name := range names {
		column, err := table.Find("columns", name)
		if err != nil {
			return nil, err
		}
		out.Columns = append(out.Columns, renamed(*column, name))
	}
	return out, nil
}
