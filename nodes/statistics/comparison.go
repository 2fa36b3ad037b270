package statistics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// family is embedded by the kinds whose rows form one family of tests.
type family struct {
	Alternative string `arg:"alternative" default:"two-sided" choices:"two-sided,greater,less" doc:"The direction that counts as an effect."`
	Correction  string `arg:"correction" default:"holm" choices:"holm,bonferroni,fdr,none" doc:"How p_corrected allows for all the rows of the result; fdr is Benjamini and Hochberg's."`
}

// comparison is embedded by the tests of one sample or two.
type comparison struct {
	grouped
	Value    string  `arg:"value,optional" doc:"Column to test; by default the only one of numbers."`
	Compare  string  `arg:"compare,optional" doc:"Column whose values are compared two by two. Without it the test is of one sample."`
	Against  string  `arg:"against,optional" doc:"Compare each other value with this one only."`
	Subject  string  `arg:"subject,optional" doc:"Column that pairs the rows. Without it the samples are independent."`
	Expected float64 `arg:"expected" default:"0" doc:"The value, or the difference, if there is no effect; 0.5 for two-class accuracy."`
	family
}

func (c *comparison) Check() error {
	if c.Against != "" && c.Compare == "" {
		return engine.BadArg("against", "against names a value of the column compare, which is not set").Fix("Set compare; to test against a number, set expected.")
	}
	return nil
}

// samples is what one test sees: x and y if they are independent, and else
// only x, the differences. The expected value has been taken from x.
type samples struct {
	first, second string
	x, y          []float64
	// size is that of the numbers that went into x, which sets its rounding error.
	size float64
}

func (p samples) difference() float64 {
	if p.y == nil {
		return stat.Mean(p.x, nil)
	}
	return stat.Mean(p.x, nil) - stat.Mean(p.y, nil)
}

// sampler cuts the groups of a sheet into samples.
type sampler struct {
	*comparison
	sheet            *sheet
	values           []float64
	compare, subject factor
}

func (c *comparison) sampler(env *engine.Env) (s *sampler, unit string, err error) {
	s = &sampler{comparison: c}
	if s.sheet, err = c.sheet(); err != nil {
		return nil, "", err
	}
	if s.values, unit, err = s.sheet.numbers("value", c.Value); err == nil && c.Compare != "" {
		s.compare, err = s.sheet.factor("compare", c.Compare)
	}
	if err == nil && c.Subject != "" {
		s.subject, err = s.sheet.factor("subject", c.Subject)
	} else if err == nil {
		warnOfEmpty(env, s.values)
		warnOfRepeats(env, s.sheet)
	}
	return s, unit, err
}

// warnOfRepeats catches the commonest mistake: repeated measures tested as independent.
func warnOfRepeats(env *engine.Env, s *sheet) {
	if subjects, err := s.factor("", "subject"); err == nil {
		if levels, _ := subjects.split(s.groups[0]); len(levels) > 1 && len(levels) < len(s.groups[0]) {
			env.Warn(`subjects have several rows each, which are tested as independent; subject = "subject" pairs them`)
		}
	}
}

func (s *sampler) of(group []int) (all []samples, err error) {
	if s.Compare == "" {
		one, err := s.draw(group, []string{"", ""}, group, nil)
		return []samples{one}, err
	}
	levels, rows := s.compare.split(group)
	base := slices.Index(levels, s.Against)
	if len(levels) < 2 {
		return nil, engine.BadArg("compare", "%s has only the value %q%s", s.Compare, levels[0], s.sheet.within(group)).Fix("If it is a dimension, gather it with `over`.")
	} else if s.Against != "" && base < 0 {
		return nil, engine.BadArg("against", "no row has the %s %q%s", s.Compare, s.Against, s.sheet.within(group)).Fix("%s", engine.Suggest(s.Against, levels))
	}
	for a := range levels {
		for b := range levels {
			if base < 0 && a < b || b == base && a != b {
				one, err := s.draw(group, []string{levels[a], levels[b]}, rows[a], rows[b])
				if all = append(all, one); err != nil {
					return nil, err
				}
			}
		}
	}
	return all, nil
}

func (s *sampler) draw(group []int, levels []string, first, second []int) (p samples, err error) {
	p = samples{first: levels[0], second: levels[1], x: present(s.values, first), y: present(s.values, second)}
	p.size = max(floats.Norm(p.x, math.Inf(1)), floats.Norm(p.y, math.Inf(1)))
	if s.Subject != "" {
		subjects, _ := s.subject.split(slices.Concat(first, second))
		if p.x, err = s.oneEach(group, subjects, first, p.first); err == nil && second != nil {
			if p.y, err = s.oneEach(group, subjects, second, p.second); err == nil {
				floats.Sub(p.x, p.y)
			}
		}
		p.y, second = nil, nil
	}
	if err == nil && (len(p.x) < 2 || second != nil && len(p.y) < 2) {
		err = engine.BadArg("input", "a sample has fewer than two values%s", s.sheet.within(group)).Fix("Gather subjects with `over`, or take a column out of by.")
	}
	floats.AddConst(-s.Expected, p.x)
	return p, err
}

// oneEach gives each subject's value among some rows.
func (s *sampler) oneEach(group []int, subjects []string, rows []int, level string) ([]float64, error) {
	found := map[string][]float64{}
	for _, row := range rows {
		name := s.subject.levels[s.subject.codes[row]]
		found[name] = append(found[name], present(s.values, []int{row})...)
	}
	cell, values := "", make([]float64, len(subjects))
	if level != "" {
		cell = fmt.Sprintf(" for %s %q", s.Compare, level)
	}
	for i, name := range subjects {
		if len(found[name]) != 1 {
			return nil, cellError(s.Subject, name, len(found[name]), cell+s.sheet.within(group))
		}
		values[i] = found[name][0]
	}
	return values, nil
}

// cellError reports a subject that has not exactly one value in a cell.
func cellError(column, subject string, count int, cell string) error {
	if count == 0 {
		return engine.BadArg("input", "%s %q has no value%s", column, subject, cell).Fix("Supply it, or leave that %s out with `rows` or `where`.", column)
	}
	return engine.BadArg("input", "%s %q has %d values%s", column, subject, count, cell).Fix("Add the column that tells them apart to by, or average them first with `summarize`.")
}

// run applies a test, which also says how many values it used, to all samples.
func (c *comparison) run(ctx context.Context, env *engine.Env, interval bool, test func(samples) (stats.Result, int)) (*data.Table, error) {
	s, unit, err := c.sampler(env)
	if err != nil {
		return nil, err
	}
	out := s.sheet.results([]data.Column{data.TextColumn("first"), data.TextColumn("second")}, numberColumns("", "n"), numberColumns(unit, "difference", "ci_low", "ci_high"), testColumns())
	for _, group := range s.sheet.groups {
		all, err := s.of(group)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, p := range all {
			r, n := test(p)
			if math.IsNaN(r.Less) {
				env.Warn("some values do not vary, so their test is left empty")
			}
			out.add(group, p.first, p.second, n, p.difference(), r.Low, r.High, r.Statistic, r.DF, r.P(c.Alternative), 0, r.EffectSize)
		}
	}
	out.correct(0, c.Correction)
	out.Columns = slices.DeleteFunc(out.Columns, func(column data.Column) bool {
		return !interval && strings.HasPrefix(column.Name, "ci_") || c.Compare == "" && column.Type == data.Text
	})
	return out.finish(env), nil
}
