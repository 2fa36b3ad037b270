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
	// untestable is true if too few values are left.
	untestable bool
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
	gaps             *gaps
	independence     *independence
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
	s.gaps, s.independence = s.sheet.gaps(s.values), s.sheet.independence(env)
	if c.Compare == "label" {
		s.sheet.markCircular(env)
	}
	return s, unit, err
}

// warnOfRepeats catches the commonest mistake: repeated measures tested as independent.
func warnOfRepeats(env *engine.Env, s *sheet) {
	if subjects, err := s.factor("subject", "subject"); err == nil {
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
	// Another group may have what this one lacks, which then gets empty rows.
	for _, level := range s.compare.levels {
		if !slices.Contains(levels, level) && (len(levels) < 2 && s.Against == "" || level == s.Against || len(levels) == 1 && levels[0] == s.Against) {
			levels, rows = append(levels, level), append(rows, nil)
		}
	}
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
		p.y = nil
		p.x, err = s.differences(group, levels, first, second)
		s.independence.ofSubject(s.Subject)
	} else {
		s.independence.ofRows(first)
		s.independence.ofRows(second)
	}
	if err == nil && (len(p.x) < 2 || s.Subject == "" && s.Compare != "" && len(p.y) < 2) {
		err = tooFew{engine.BadArg("input", "a sample has fewer than two values%s", s.sheet.within(group)).Fix("Gather subjects with `over`, or take a column out of by.")}
	}
	floats.AddConst(-s.Expected, p.x)
	testable, err := s.gaps.excuse(group, err)
	p.untestable = !testable
	return p, err
}

// differences gives each complete subject's first value less the second, if
// there is a second side.
func (s *sampler) differences(group []int, levels []string, first, second []int) (differences []float64, err error) {
	subjects, rowsOf := s.subject.split(slices.Concat(first, second))
	for i, rows := range rowsOf {
		sides, complete := [][]float64{nil, {0}}, true
		if s.Compare != "" {
			sides[1] = nil
		}
		for _, row := range rows {
			side := 0
			if s.Compare != "" && s.compare.levels[s.compare.codes[row]] == levels[1] {
				side = 1
			}
			sides[side] = append(sides[side], present(s.values, []int{row})...)
		}
		for side, values := range sides {
			if len(values) == 1 {
				continue
			}
			cell := ""
			if complete = false; s.Compare != "" {
				cell = fmt.Sprintf(" for %s %q", s.Compare, levels[side])
			}
			if err := s.gaps.leaveOut(group, s.Subject, subjects[i], len(values), cell, len(present(s.values, rows)) > 0); err != nil {
				return nil, err
			}
		}
		if complete {
			differences = append(differences, sides[0][0]-sides[1][0])
		}
	}
	return differences, nil
}

// run applies a test, which also says how many values it used, to all samples.
func (c *comparison) run(ctx context.Context, env *engine.Env, interval bool, test func(samples) (stats.Result, int)) (*data.Table, error) {
	s, unit, err := c.sampler(env)
	if err != nil {
		return nil, err
	}
	out := s.sheet.results([]data.Column{data.TextColumn("first"), data.TextColumn("second")}, numberColumns("", "n"), numberColumns(unit, "difference", "ci_low", "ci_high"), testColumns())
	var tests []stats.Result
	for _, group := range s.sheet.groups {
		all, err := s.of(group)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, p := range all {
			r, n, difference := stats.Untested(), len(p.x)+len(p.y), math.NaN()
			if !p.untestable {
				difference = p.difference()
				if r, n = test(p); math.IsNaN(r.Less) {
					s.gaps.constant[group[0]] = true
				}
			}
			tests = append(tests, r)
			out.add(group, p.first, p.second, n, difference, r.Low, r.High, r.Statistic, r.DF, r.P(c.Alternative), 0, r.EffectSize)
		}
	}
	if err := s.gaps.report(env); err != nil {
		return nil, err
	}
	c.warnOfReach(env, tests)
	out.correct(0, c.Correction)
	out.Columns = slices.DeleteFunc(out.Columns, func(column data.Column) bool {
		return !interval && strings.HasPrefix(column.Name, "ci_") || c.Compare == "" && column.Type == data.Text
	})
	return out.finish(env), nil
}
