package statistics

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
)

// tooFew is the error of a group that has too few values for its test.
type tooFew struct{ error }

func (e tooFew) Unwrap() error { return e.error }

// gaps lets a family of tests go on past missing values, such as those of a
// channel that is bad in some subjects, and then says what was left out.
type gaps struct {
	sheet  *sheet
	values []float64
	// The groups with too few values, those whose values do not vary, and
	// those that each subject was left out of. A group goes by its first row.
	empty, constant map[int]bool
	lacking         map[string]map[int]bool
	subjects        []string // the keys of lacking, in order
	// cause is why the first result is empty, and tested has the groups with one that is not.
	cause  error
	tested map[int]bool
}

func (s *sheet) gaps(values []float64) *gaps {
	return &gaps{sheet: s, values: values, tested: map[int]bool{}, empty: map[int]bool{}, constant: map[int]bool{}, lacking: map[string]map[int]bool{}}
}

// excuse takes the error of preparing a test. It returns false if the test's
// row is to be empty, and an error if the run must end.
func (g *gaps) excuse(group []int, err error) (testable bool, _ error) {
	if _, few := errors.AsType[tooFew](err); !few {
		g.tested[group[0]] = true
		return err == nil, err
	}
	if g.empty[group[0]] = true; g.cause == nil {
		g.cause = err
	}
	return false, nil
}

// leaveOut takes a subject who has not one value in a cell. That is a fault in
// the table, unless the subject has no value at all in the group, or the rows
// are of channels or other groups that a subject may lack.
func (g *gaps) leaveOut(group []int, column, subject string, count int, cell string, hasOthers bool) error {
	where := cell + g.sheet.within(group)
	if count > 1 {
		return engine.BadArg("input", "%s %q has %d values%s", column, subject, count, where).Fix("Add the column that tells them apart to by, or average them first with `summarize`.")
	}
	err := engine.BadArg("input", "%s %q has no value%s", column, subject, where).Fix("Supply it, or leave that %s out with `rows` or `where`.", column)
	if hasOthers && len(g.sheet.by) == 0 && g.sheet.Column("channel") == nil {
		return err
	}
	name := fmt.Sprintf("%s %q", column, subject)
	if g.lacking[name] == nil {
		g.lacking[name], g.subjects = map[int]bool{}, append(g.subjects, name)
	}
	if g.lacking[name][group[0]] = true; g.cause == nil {
		g.cause = err
	}
	return nil
}

// report warns of the gaps. If nothing could be tested although no cell is
// empty, the design is at fault, and it returns the error.
func (g *gaps) report(env *engine.Env) error {
	if len(g.tested) == 0 && g.cause != nil && !slices.ContainsFunc(g.values, math.IsNaN) {
		return g.cause
	}
	if len(g.empty) > 0 {
		env.Warn("too few values are left%s, so the result is empty", g.sheet.describe(g.empty))
	}
	if len(g.constant) > 0 {
		env.Warn("some values do not vary%s, so their test is left empty", g.sheet.describe(g.constant))
	}
	for _, name := range g.subjects {
		// A channel that nobody has would else be named once for each subject.
		if maps.DeleteFunc(g.lacking[name], func(group int, _ bool) bool { return !g.tested[group] }); len(g.lacking[name]) > 0 {
			env.Warn("%s lacks a value, and was left out of the test%s", name, g.sheet.describe(g.lacking[name]))
		}
	}
	return nil
}

// describe words some groups, given by their first rows, for a message. All
// groups of one channel, say, are named by the channel alone.
func (s *sheet) describe(chosen map[int]bool) string {
	if len(s.by) == 0 {
		return ""
	}
	spared := map[engine.Coord]bool{}
	for _, group := range s.groups {
		for _, coord := range s.Place(group[0], s.by) {
			spared[coord] = spared[coord] || !chosen[group[0]]
		}
	}
	const mostNamed = 20
	var names []string
	named := map[string]bool{}
	for _, group := range s.groups {
		if !chosen[group[0]] {
			continue
		}
		place := s.Place(group[0], s.by)
		if whole := slices.IndexFunc(place, func(coord engine.Coord) bool { return !spared[coord] }); whole >= 0 {
			place = place[whole : whole+1]
		}
		if name := place.String(); !named[name] {
			named[name], names = true, append(names, name)
		}
	}
	if len(names) > mostNamed {
		return fmt.Sprintf(" in %s and %d more", strings.Join(names[:mostNamed], ", "), len(names)-mostNamed)
	}
	return " in " + strings.Join(names, ", ")
}
