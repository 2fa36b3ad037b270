package statistics

import (
	"encoding/json"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// resamplings lists the dimensions that splits above have made, whose values
// share trials. Folds that each hold out other people count as those people.
func resamplings(env *engine.Env) (names []string) {
	met := map[string]bool{}
	for _, step := range env.Above("input", 0) {
		if !slices.Contains(step.Node.Kind.Traits, data.Splits) {
			continue
		}
		text := map[string]string{}
		for name, encoded := range step.Arguments() {
			var value string
			_ = json.Unmarshal([]byte(encoded), &value) // a number is not wanted here
			text[name] = value
		}
		dimension := text["dimension"]
		if !met[dimension] && !data.NamesPeople(text["leave_out"]) && !data.NamesPeople(text["group"]) {
			names = append(names, dimension)
		}
		met[dimension], names = true, append(names, "repeat", dimension+"_repeat")
	}
	return names
}

// independence marks the tests that count rows as evidence which is none.
type independence struct {
	env   *engine.Env
	sheet *sheet
	// dependent lists the columns along which rows are no new evidence, and places
	// those that tell one trial from another.
	dependent, places []string
	person            string
	marked            bool
}

func (s *sheet) independence(env *engine.Env) *independence {
	check := &independence{env: env, sheet: s, dependent: resamplings(env)}
	if s.Column("trial") != nil {
		check.places = []string{"trial"}
		for _, coord := range s.gathered {
			if !slices.Contains(check.dependent, coord.Name) {
				check.places = append(check.places, coord.Name)
			}
		}
	}
	if shaped, ok := s.source.(data.Shaped); ok {
		for _, axis := range shaped.Outline().Axes {
			if axis.Name == "time" || axis.Name == "frequency" || axis.Name == "channel" {
				check.dependent = append(check.dependent, axis.Name)
			}
		}
	} else if len(s.Lineage) > 0 {
		check.dependent = append(check.dependent, "time", "test_time")
	}
	if at := slices.IndexFunc(s.Names(), data.NamesPeople); at >= 0 {
		check.person = s.Names()[at]
	}
	return check
}

func (c *independence) mark(format string, args ...any) {
	c.marked = true
	c.env.Raise(data.FalseCount)
	c.env.Mark(format, args...)
}

// distinct counts the different values that some columns have in some rows.
func (c *independence) distinct(rows []int, columns ...string) int {
	seen := map[string]bool{}
	for _, row := range rows {
		seen[c.sheet.Place(row, columns).String()] = true
	}
	return len(seen)
}

// ofRows checks a sample in which each row counts as one.
func (c *independence) ofRows(rows []int) {
	if c.marked || len(rows) < 2 {
		return
	}
	if c.person != "" {
		if people := c.distinct(rows, c.person); people == len(rows) {
			return
		} else if people > 1 {
			c.mark("a test counts %d rows of %d people as independent, so its p-value is too small. Average each person's rows first, with `summarize` and by = [%q].", len(rows), people, c.person)
			return
		}
	}
	if c.places != nil {
		if trials := c.distinct(rows, c.places...); trials < len(rows) {
			c.mark("a test counts %d rows of %d trials as independent, so its p-value is too small. Average each trial's rows first, with `bin` or `summarize`, or put the other columns in by.", len(rows), trials)
		}
		return
	}
	for _, name := range c.dependent {
		if c.sheet.Column(name) != nil && c.distinct(rows, name) > 1 {
			c.ofSubject(name)
			return
		}
	}
}

// ofSubject checks the column whose values each count as one.
func (c *independence) ofSubject(name string) {
	if !c.marked && slices.Contains(c.dependent, name) {
		c.mark("a test counts each %s as independent, though they rest on the same data, so its p-value is too small. Average over %[1]s, and test across people; `gyrus audit` tests one person's score.", name)
	}
}

// markCircular marks a test between the labels of trials whose values a step has
// already fitted to those labels.
func (s *sheet) markCircular(env *engine.Env) {
	for _, trials := range s.trials {
		trials.Lineage.CheckUntouched(env, trials.Trials)
	}
}

// checkIndependence marks folds that stand in for subjects, and a circular comparison.
func (c *clusterTest) checkIndependence(env *engine.Env, maps []placedMap) {
	check := &independence{env: env, dependent: resamplings(env)}
	if _, unit, _ := c.units(maps); unit == "array" { // contrast has reported an error
		for _, coord := range c.Input[0].Coords {
			if coord.Name != c.Compare {
				check.ofSubject(coord.Name)
			}
		}
	} else {
		check.ofSubject(unit)
	}
	for _, member := range c.Input {
		if trials, ok := member.Value.(*data.Epochs); ok && c.Compare == "label" {
			trials.Lineage.CheckUntouched(env, trials.Trials)
		}
	}
}
