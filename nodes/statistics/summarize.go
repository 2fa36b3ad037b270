package statistics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

func summarizeKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "summarize", Version: 3, Area: area, Methods: engine.NoMethods, Doc: summarizeHelp}, (*summarize).Run)
}

const summarizeHelp = `Describes a column of a table, for each group of rows.

The columns are n, mean, sd, sem, ci_low and ci_high (the mean's 95 % interval, by Student's t), median, min and
max. Missing values are left out. Arrays, epochs and predictions count as tables here and in all tests, with a
column for each axis. Names of columns match in any letter case.`

type summarize struct {
	grouped
	Value []string `arg:"value,optional" doc:"Column to describe; by default the only one of numbers. With several, the column variable tells them apart."`
}

func (z *summarize) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	s, err := z.sheet()
	if err != nil {
		return nil, err
	}
	names := z.Value
	if len(names) == 0 {
		names = []string{""}
	}
	columns, units := make([][]float64, len(names)), make([]string, len(names))
	for i, name := range names {
		if columns[i], units[i], err = s.numbers("value", name); err != nil {
			return nil, err
		}
		warnOfEmpty(env, columns[i])
	}
	if len(slices.Compact(units)) > 1 {
		units[0] = ""
	}
	out := s.results([]data.Column{data.TextColumn("variable")}, numberColumns("", "n"), numberColumns(units[0], "mean", "sd", "sem", "ci_low", "ci_high", "median", "min", "max"))
	margins := map[int]float64{} // the quantile is slow, and most groups have one size
	gaps := s.gaps(nil)
	for _, group := range s.groups {
		for i, name := range names {
			x := present(columns[i], group)
			n := len(x)
			if n == 0 {
				x, gaps.empty[group[0]] = []float64{math.NaN()}, true
			}
			if _, known := margins[n]; !known {
				margins[n] = stats.Margin(1, float64(n-1))
			}
			slices.Sort(x)
			mean, sd := stat.MeanStdDev(x, nil)
			sem := sd / math.Sqrt(float64(n))
			out.add(group, name, n, mean, sd, sem, mean-margins[n]*sem, mean+margins[n]*sem, (x[(len(x)-1)/2]+x[len(x)/2])/2, x[0], x[len(x)-1])
		}
	}
	if len(names) == 1 {
		out.Columns = out.Columns[1:]
	}
	return out.finish(env), gaps.report(env)
}
