package data

import (
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// CheckFold refuses a fold that tests on a block it also trains on, where slow
// drift would stand in for the class, and marks one that divides any other unit.
func (d Design) CheckFold(env *engine.Env, fold *Epochs) error {
	if d.sorted {
		env.Note(TopicCaveat, "the trials are stored sorted by class, and their files do not say when each was recorded; if the classes were recorded in blocks, slow drift can stand in for the class")
	}
	var reasons []string
	for _, unit := range d.Units {
		trained, tested, divided := unit.divided(fold)
		if !divided {
			continue
		}
		remedy := d.Units[0].remedy()
		if unit.Name == "block" && !unit.isColumn && !tested.FromFile {
			const what = "the classes were recorded in blocks, and train and test trials come from the same block"
			if env.LeakageAllowed() {
				env.Note(TopicLeakage, what)
				return nil
			}
			return Leak("input", "Slow drift can then stand in for the class. "+remedy, what+", such as %s and %s", trained, tested)
		}
		reasons = append(reasons, fmt.Sprintf("%s, and one %s is on both sides of the split, so a model can tell the label by recognising it. %s", unit.constancy(), unit.Name, remedy))
	}
	if len(reasons) > 0 {
		env.Mark("%s", reasons[0])
	}
	return nil
}

// divided finds a test trial whose unit also has a trial in another role.
func (u Unit) divided(fold *Epochs) (trained, tested Trial, ok bool) {
	fitted := map[int]int{}
	for i, trial := range fold.Trials {
		if number := u.Of[trial.ID()]; number > 0 && fold.Role(i) == Train {
			fitted[number] = i
		}
	}
	for i, trial := range fold.Trials {
		if other, shared := fitted[u.Of[trial.ID()]]; shared && fold.Role(i) == Test {
			return fold.Trials[other], trial, true
		}
	}
	return trained, tested, false
}

func (u Unit) constancy() string {
	if u.Name == "stretch" && !u.isColumn {
		return "neighbouring trials have one label far more often than by chance, as windows of a longer stretch do"
	}
	return "the label is constant within each " + u.Name
}

func (u Unit) remedy() string {
	switch {
	case u.isColumn:
		return fmt.Sprintf("Hold out each %[1]s whole, with leave_out = %[1]q or group = %[1]q.", u.Name)
	case u.Name == "stretch":
		return "Cut whole trials and make the windows with `crop`, or hold out whole runs."
	}
	return "Hold out whole runs, sessions or subjects with leave_out or group."
}

// labelledPeople lists each person with their label, if no person has two.
func labelledPeople(trials []Trial) (people []Field) {
	labelOf := map[string]string{}
	for _, trial := range trials {
		at := slices.IndexFunc(trial.Columns, func(f Field) bool { return NamesPeople(f.Name) })
		if at < 0 {
			return nil
		}
		person := trial.Columns[at].Value
		if label, seen := labelOf[person]; !seen {
			labelOf[person], people = trial.Label, append(people, Field{Name: person, Value: trial.Label})
		} else if label != trial.Label {
			return nil
		}
	}
	return people
}

// markKnownPeople catches a model that is tested on other recordings of its own
// patients. People of two data sets may share a name, but hardly all their labels.
func (f Fit) markKnownPeople(env *engine.Env, trials []Trial) {
	if !slices.ContainsFunc(f.People, func(p Field) bool { return p.Value != f.People[0].Value }) {
		return
	}
	labelOf, known := map[string]string{}, false
	for _, person := range f.People {
		labelOf[person.Name] = person.Value
	}
	for _, person := range labelledPeople(trials) {
		label, seen := labelOf[person.Name]
		if known = known || seen; seen && label != person.Value {
			return
		}
	}
	if known && !env.Flagged(engine.Leaky) {
		env.Mark("the label is constant within each subject, and %s was fitted on subjects that it is tested on. Test it on other people.", f.Kind)
	}
}
