package data

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// The design goes by these names, since a table cannot tell whether runs lie
// within people or people within runs.
var (
	personColumns = []string{"subject", "participant", "participant_id", "subject_id", "sub", "subj", "person", "patient"}
	withinPerson  = []string{"run", "session", "ses", "task", "block", "day", "visit", "condition"}
)

// NamesPeople reports whether a column or a dimension is called as subjects usually are.
func NamesPeople(name string) bool { return slices.Contains(personColumns, strings.ToLower(name)) }

// Unit is something larger than a trial that has one label, such as a patient
// or a block. Its trials are no independent evidence.
type Unit struct {
	// Name is that of a column, or else "recording", "block" or "stretch".
	Name string
	// Of numbers each trial's unit from 1. A trial that stands alone is absent.
	Of map[TrialID]int

	count    int // with the trials that stand alone
	isColumn bool
}

// Design says at which units the labels of some trials vary.
type Design struct {
	// Units has the coarsest first. It is empty if labels vary from trial to trial.
	Units []Unit
	found *design
	// sorted is true if trials of unknown order are stored as blocks of one class.
	sorted bool
}

// design holds each trial once, with what is needed to find the units.
type design struct {
	trials     []Trial
	labels     []string
	classSizes map[string]int
	columns    map[string][]string
	// persons tells people apart, and sittings lists the columns that tell their recordings apart.
	persons  []string
	sittings []string
}

// FindDesign looks at the column "label", or at the one that a regression predicts.
func FindDesign(trials []Trial, column string) Design {
	d, seen := &design{classSizes: map[string]int{}, columns: map[string][]string{}}, make(map[TrialID]bool, len(trials))
	d.trials, d.labels = make([]Trial, 0, len(trials)), make([]string, 0, len(trials))
	for _, trial := range trials {
		if label, _ := trial.Column(column); !seen[trial.ID()] {
			seen[trial.ID()], d.trials, d.labels = true, append(d.trials, trial), append(d.labels, label)
			d.classSizes[label]++
		}
	}
	for _, name := range ColumnNames(d.trials) {
		if cells, err := TrialColumn(d.trials, "", name); err == nil && (name != column || NamesPeople(name)) && !slices.Contains(cells, "") {
			d.columns[name] = cells
		}
	}
	d.findPersons()
	if len(d.classSizes) < 2 {
		return Design{found: d}
	}
	return Design{d.units(), d, d.sortedByClass()}
}

// fixes reports whether rows with the same key have the same value.
func fixes(keys, values []string) bool {
	valueOf := map[string]string{}
	for i, key := range keys {
		if value, seen := valueOf[key]; seen && value != values[i] {
			return false
		}
		valueOf[key] = values[i]
	}
	return true
}

// numbered counts distinct keys from 1.
func numbered(keys []string) (numbers []int, count int) {
	numberOf, numbers := map[string]int{}, make([]int, 0, len(keys))
	for _, key := range keys {
		if numberOf[key] == 0 {
			numberOf[key] = len(numberOf) + 1
		}
		numbers = append(numbers, numberOf[key])
	}
	return numbers, len(numberOf)
}

func distinct(keys []string) int {
	_, count := numbered(keys)
	return count
}

func joined(a, b []string) []string {
	both := make([]string, len(a))
	for i := range both {
		both[i] = a[i] + "\x00" + b[i]
	}
	return both
}

func (d *design) recordings() []string {
	ids := make([]string, len(d.trials))
	for i, trial := range d.trials {
		ids[i] = trial.Recording
	}
	return ids
}

func (d *design) findPersons() {
	names, recordings := slices.Sorted(maps.Keys(d.columns)), d.recordings()
	d.persons = make([]string, len(d.trials))
	for _, name := range names {
		cells := d.columns[name]
		if isLabel := len(d.classSizes) > 1 && fixes(cells, d.labels) && fixes(d.labels, cells); isLabel || !fixes(recordings, cells) {
			continue
		}
		if d.sittings = append(d.sittings, name); !slices.Contains(withinPerson, strings.ToLower(name)) {
			d.persons = joined(d.persons, cells)
		}
	}
	if at := slices.IndexFunc(names, NamesPeople); at >= 0 {
		d.persons = d.columns[names[at]]
	}
}

// sitting is the same for files that differ only in their class.
func (d *design) sitting(trial int) (key string) {
	for _, name := range d.sittings {
		key += d.columns[name][trial] + "\x00"
	}
	return key
}

func (d *design) units() (units []Unit) {
	add := func(name string, isColumn bool, numbers []int) {
		if numbers == nil {
			return
		}
		unit, seen := Unit{Name: name, Of: map[TrialID]int{}, isColumn: isColumn}, map[int]bool{}
		for i, number := range numbers {
			if number == 0 || !seen[number] {
				seen[number], unit.count = true, unit.count+1
			}
			if number > 0 {
				unit.Of[d.trials[i].ID()] = number
			}
		}
		if unit.count < len(d.trials) {
			units = append(units, unit)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.columns)) {
		add(name, true, d.columnUnits(name))
	}
	lines := d.timelines()
	add("block", false, d.runs(lines, 0.5))
	if !slices.ContainsFunc(lines, func(line []timed) bool { return d.countSwitches(line).fewest > 0 }) {
		add("recording", false, d.chains(lines, func(_, _ timed) bool { return true }))
	}
	if touching := d.touchingRuns(lines); touching != nil {
		add("stretch", false, touching)
	} else {
		add("stretch", false, d.runs(lines, 1))
	}
	slices.SortStableFunc(units, func(a, b Unit) int { return cmp.Compare(a.count, b.count) })
	return units
}

// columnUnits numbers the values of a column within which the label is constant.
// It is nil for a column that merely words the label otherwise, as event codes do.
func (d *design) columnUnits(name string) []int {
	cells, persons := d.columns[name], distinct(d.persons)
	spansPeople := persons > 1 && fixes(d.persons, cells) // as a site or a family does
	if !spansPeople && !NamesPeople(name) {
		cells = joined(d.persons, cells)
	}
	if !fixes(cells, d.labels) {
		return nil
	}
	numbers, count := numbered(cells)
	inEach := d.fewestInAClass(numbers, !spansPeople)
	switch {
	case NamesPeople(name):
	case spansPeople:
		if inEach < 2 || count < persons && 2*count > persons {
			return nil
		}
	case 2*count > len(cells): // a reaction time has one label too
		return nil
	case slices.Contains(withinPerson, strings.ToLower(name)) && !strings.EqualFold(name, "condition") || fixes(d.recordings(), cells):
		if count <= distinct(joined(d.persons, d.labels)) {
			return nil
		}
	case inEach < 4:
		return nil
	}
	return numbers
}

// fewestInAClass counts the units of the class that has fewest, in all or within any person.
func (d *design) fewestInAClass(numbers []int, withinPerson bool) int {
	classes, counts, seen := d.labels, map[string]int{}, map[int]bool{}
	if withinPerson {
		classes = joined(d.persons, d.labels)
	}
	for i, number := range numbers {
		if !seen[number] {
			seen[number] = true
			counts[classes[i]]++
		}
	}
	return slices.Min(slices.Collect(maps.Values(counts)))
}

// Exchangeable lists the units that may trade labels if there is no effect: each
// stratum is a list of units, and each unit a list of trials. A stratum is the
// least of a recording, a person and all trials in which the label varies.
func (d Design) Exchangeable() (strata [][][]Trial) {
	var units [][]int
	placeOf := map[int]int{}
	for i, trial := range d.found.trials {
		number := 0
		if len(d.Units) > 0 {
			number = d.Units[0].Of[trial.ID()]
		}
		if _, seen := placeOf[number]; !seen || number == 0 {
			placeOf[number], units = len(units), append(units, nil)
		}
		units[placeOf[number]] = append(units[placeOf[number]], i)
	}
	for _, scope := range [][]string{d.found.recordings(), d.found.persons, make([]string, len(d.found.trials))} {
		var order []string
		within := map[string][][]int{}
		for _, unit := range units {
			key := scope[unit[0]]
			if slices.ContainsFunc(unit, func(i int) bool { return scope[i] != key }) {
				key = "\x00wider"
			}
			if within[key] == nil {
				order = append(order, key)
			}
			within[key] = append(within[key], unit)
		}
		units = nil
		for _, key := range order {
			own := within[key]
			if key == "\x00wider" || !slices.ContainsFunc(own, func(unit []int) bool { return d.found.labels[unit[0]] != d.found.labels[own[0][0]] }) {
				units = append(units, own...)
			} else {
				strata = append(strata, d.found.trialsOf(own))
			}
		}
	}
	if len(units) > 0 {
		strata = append(strata, d.found.trialsOf(units))
	}
	return strata
}

func (d *design) trialsOf(units [][]int) [][]Trial {
	all := make([][]Trial, len(units))
	for i, unit := range units {
		for _, at := range unit {
			all[i] = append(all[i], d.trials[at])
		}
	}
	return all
}
