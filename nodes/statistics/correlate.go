package statistics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

func correlateKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "correlate", Version: 3, Area: area, Methods: correlateMethods, Doc: fmt.Sprintf(correlateHelp, stats.ExactSpearman)}, (*correlate).Run)
}

const correlateHelp = `Tests the correlation of two columns.

The statistic and the effect size are both r, and the p-value comes from Student's t. Spearman's is exact up to
%d rows, also with ties, and twice the smaller tail if it is two-sided. Pearson's r has a 95 %% interval, by
Fisher's z. Rows that lack either value are left out.`

const correlateMethods = `The correlation of {{.x}} with {{.y}} was tested ({{.method}}, {{.alternative}}).`

type correlate struct {
	grouped
	X      string `arg:"x" doc:"One column."`
	Y      string `arg:"y" doc:"The other column."`
	Method string `arg:"method" default:"pearson" choices:"pearson,spearman" doc:"Correlate the values, or their ranks."`
	family
}

func (c *correlate) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	s, err := c.sheet()
	if err != nil {
		return nil, err
	}
	x, _, xErr := s.numbers("x", c.X)
	y, _, yErr := s.numbers("y", c.Y)
	if err := errors.Join(xErr, yErr); err != nil {
		return nil, err
	}
	both := floats.AddTo(make([]float64, len(x)), x, y) // NaN where either is
	warnOfEmpty(env, both)
	test := map[string]func(x, y []float64) stats.Result{"pearson": stats.Pearson, "spearman": stats.Spearman{}.Test}[c.Method]
	out, gaps := s.results(numberColumns("", "n", "ci_low", "ci_high"), testColumns()), s.gaps(both)
	var tests []stats.Result
	independence := s.independence(env)
	s.Lineage = s.Lineage.Sighted()
	for _, group := range s.groups {
		rows := slices.DeleteFunc(slices.Clone(group), func(row int) bool { return math.IsNaN(both[row]) })
		independence.ofRows(rows)
		var lack error
		if len(rows) < 3 {
			lack = tooFew{engine.BadArg("input", "a correlation needs three rows, and there are %d%s", len(rows), s.within(group)).Fix("Gather subjects with `over`, or take a column out of by.")}
		}
		r := stats.Untested()
		if testable, _ := gaps.excuse(group, lack); testable {
			if r = test(present(x, rows), present(y, rows)); math.IsNaN(r.Statistic) {
				gaps.constant[group[0]] = true
			}
		}
		tests = append(tests, r)
		out.add(group, len(rows), r.Low, r.High, r.Statistic, r.DF, r.P(c.Alternative), 0, r.EffectSize)
	}
	if err := gaps.report(env); err != nil {
		return nil, err
	}
	c.warnOfReach(env, tests)
	out.correct(0, c.Correction)
	return out.finish(env), nil
}
