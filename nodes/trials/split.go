package trials

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/folds"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

func splitKind() *engine.Kind {
	return engine.NewKind(engine.Spec{
		Name: "split", Version: 2, Area: area, Traits: []string{data.Splits}, CheckGraph: checkFitsAbove,
		Methods: splitMethods, Doc: splitHelp,
	}, (*split).Run)
}

const splitHelp = `Gives each trial a role (train, validation or test) in each fold.

Set one of leave_out, folds and test. A fold copies no samples. Splitting a fold again holds validation trials
out of its train trials and leaves its test trials alone: that is nested cross-validation.`

const splitMethods = `Trials were divided
{{with .leave_out}}by leaving out each {{.}} in turn{{end}}
{{- with .folds}}into {{.}} folds{{end}}
{{- with .test}}by holding out a share of {{.}}{{end}}
{{- with .group}}, keeping each {{.}} together{{end}}
{{- with .validation}}, with a share of {{.}} of the rest for validation{{end}}
{{- if and .repeats (ne .repeats "1")}}, {{.repeats}} times over{{end}}.`

type split struct {
	Input      *data.Epochs `arg:"input"`
	LeaveOut   string       `arg:"leave_out,optional" doc:"Hold out each value of this column in turn, such as \"run\", \"subject\" or \"trial\"."`
	MaxFolds   *int         `arg:"max_folds" min:"2" doc:"With more values of leave_out than this, hold neighbouring ones out together, in folds named like \"01..04\". The work then grows with the number of subjects, not with its square."`
	Folds      *int         `arg:"folds" min:"2" doc:"Number of folds, dealt at random."`
	Test       *float64     `arg:"test" above:"0" below:"1" doc:"Share of the trials to hold out, in one fold."`
	Validation *float64     `arg:"validation" above:"0" below:"1" doc:"Share of each fold's other trials to set aside for validation."`
	Group      string       `arg:"group,optional" doc:"Column whose values are never divided by a random draw, such as \"run\"."`
	Stratify   bool         `arg:"stratify" default:"true" doc:"Keep the classes' shares alike on all sides."`
	Repeats    int          `arg:"repeats" default:"1" min:"1" max:"10000" doc:"Draw this many times. More than 1 adds the dimension repeat, or DIMENSION_repeat."`
	Dimension  string       `arg:"dimension" default:"fold" doc:"Name of the new dimension."`
	engine.Seeded

	Repeat int `key:"repeat"`
}

func (s *split) Check() error {
	if schemes := slices.DeleteFunc([]bool{s.LeaveOut != "", s.Folds != nil, s.Test != nil}, func(set bool) bool { return !set }); len(schemes) != 1 {
		return engine.Errorf("split needs exactly one of leave_out, folds and test").Fix(`Write leave_out = "run", folds = 5 or test = 0.2.`)
	}
	if s.MaxFolds != nil && s.LeaveOut == "" {
		return engine.BadArg("max_folds", "max_folds limits the folds of leave_out, which is not set").Fix("Set leave_out, or remove max_folds.")
	}
	return nil
}

func (s *split) Expand(context.Context) (expansions []engine.Expansion, err error) {
	if s.Repeats <= 1 {
		return []engine.Expansion{{}}, nil
	}
	name := "repeat"
	if s.Dimension != "fold" {
		name = s.Dimension + "_repeat"
	}
	for i := range s.Repeats {
		expansions = append(expansions, engine.Expansion{
			Coords: engine.Coords{{Name: name, Value: strconv.Itoa(i + 1)}},
			Apply:  func(args any) { args.(*split).Repeat, args.(*split).Repeats = i, 1 },
		})
	}
	return expansions, nil
}

// Memory is small, since no sample is touched.
func (*split) Memory(inputBytes int64) int64 { return inputBytes / 100 }

// Preview gives the first fold, which stands for all.
func (s *split) Preview(ctx context.Context, env *engine.Env) (any, error) {
	parts, err := s.Run(ctx, env)
	if err != nil {
		return nil, err
	}
	return parts[0].Value, nil
}

func (s *split) Run(_ context.Context, env *engine.Env) (parts engine.Parts[*data.Epochs], err error) {
	heldRole := data.Test
	if s.Input.Roles != nil {
		heldRole = data.Validation
	}
	names, foldOf, err := s.assign(s.Input.Only(data.Train))
	if err != nil {
		return nil, err
	}
	var design data.Design // a nested split leaves the test trials as they are, and finds no fault with them
	if heldRole == data.Test {
		design = data.FindDesign(s.Input.Trials, "label")
	}
	for fold, name := range names {
		view := *s.Input
		view.Roles = make([]data.Role, len(view.Trials))
		copy(view.Roles, s.Input.Roles)
		holdOut(view.Roles, heldRole, func(i int) bool { return foldOf[i] == fold })
		if s.Validation != nil {
			units, unitOf, err := s.units(view.Only(data.Train), "validation "+name)
			if err != nil {
				return nil, err
			}
			drawn := folds.Draw(units, *s.Validation)
			holdOut(view.Roles, data.Validation, func(i int) bool { return drawn[unitOf[i]] })
		}
		if !slices.Contains(view.Roles, data.Train) {
			return nil, engine.Errorf("fold %s has no train trial", name).Fix("Hold out a smaller share, or gather more trials first.")
		}
		if err := view.CheckRoles(env); err != nil {
			return nil, err
		}
		if err := design.CheckFold(env, &view); err != nil {
			return nil, err
		}
		parts = append(parts, engine.Part[*data.Epochs]{Name: name, Value: &view})
	}
	return parts, nil
}

// holdOut gives a role to some train trials, which are counted among themselves.
func holdOut(roles []data.Role, role data.Role, held func(i int) bool) {
	next := 0
	for i := range roles {
		if roles[i] == data.Train {
			if held(next) {
				roles[i] = role
			}
			next++
		}
	}
}

// assign names the folds and says in which each trial is held out, or -1.
func (s *split) assign(pool *data.Epochs) (names []string, foldOf []int, err error) {
	if s.LeaveOut != "" {
		return s.leaveOut(pool)
	}
	units, unitOf, err := s.units(pool, fmt.Sprint("nested ", s.Input.Roles != nil))
	if err != nil {
		return nil, nil, err
	}
	if s.Test != nil {
		drawn := folds.Draw(units, *s.Test)
		for _, unit := range unitOf {
			foldOf = append(foldOf, map[bool]int{true: 0, false: -1}[drawn[unit]])
		}
		return []string{"1"}, foldOf, nil
	}
	if *s.Folds > len(units) {
		return nil, nil, engine.BadArg("folds", "%d folds need as many trials or groups, and there are %d", *s.Folds, len(units)).Fix("Use fewer folds.")
	}
	dealt := folds.Deal(units, *s.Folds)
	for _, unit := range unitOf {
		foldOf = append(foldOf, dealt[unit])
	}
	for fold := range *s.Folds {
		names = append(names, strconv.Itoa(fold+1))
	}
	return names, foldOf, nil
}

// leaveOut is assign for the values of a column.
func (s *split) leaveOut(pool *data.Epochs) (names []string, foldOf []int, err error) {
	values, err := data.TrialColumn(pool.Trials, "leave_out", s.LeaveOut)
	if err != nil {
		return nil, nil, err
	}
	distinct := slices.Compact(slices.SortedFunc(slices.Values(values), engine.CompareNatural))
	count := len(distinct)
	if count < 2 {
		return nil, nil, engine.BadArg("leave_out", "all trials have %s = %s, so leaving it out leaves none", s.LeaveOut, engine.QuoteAll(distinct)).Fix("Gather more with concat, or use folds = 5.")
	} else if s.MaxFolds != nil {
		count = min(count, *s.MaxFolds)
	}
	foldOfValue := map[string]int{}
	for fold := range count {
		members := distinct[fold*len(distinct)/count : (fold+1)*len(distinct)/count]
		for _, value := range members {
			foldOfValue[value] = fold
		}
		if names = append(names, members[0]); len(members) > 1 {
			names[fold] += ".." + members[len(members)-1]
		}
	}
	for _, value := range values {
		foldOf = append(foldOf, foldOfValue[value])
	}
	return names, foldOf, nil
}

// units groups trials into what must stay together: a trial with its crops,
// or a value of the group column.
func (s *split) units(pool *data.Epochs, purpose string) (units []folds.Unit, unitOf []int, err error) {
	var groups []string
	if s.Group != "" {
		if groups, err = data.TrialColumn(pool.Trials, "group", s.Group); err != nil {
			return nil, nil, err
		}
	}
	classes, labels := pool.Classes()
	byIdentity := map[any]int{}
	for i, trial := range pool.Trials {
		var identity any = trial.ID()
		if groups != nil {
			identity = groups[i]
		}
		unit, seen := byIdentity[identity]
		if !seen {
			unit, byIdentity[identity] = len(units), len(units)
			units = append(units, folds.Unit{Rank: seeded.Rank(s.Seed, s.Repeat, purpose, identity), Counts: make([]int, len(classes))})
		}
		if !s.Stratify {
			labels[i] = 0
		}
		// Crops count once, so that cropping does not change the folds.
		if i == 0 || pool.Trials[i-1].ID() != trial.ID() {
			units[unit].Counts[labels[i]]++
		}
		unitOf = append(unitOf, unit)
	}
	return units, unitOf, nil
}

// checkFitsAbove refuses a label-driven fit above a split: it has seen every
// trial that the split can hold out.
func checkFitsAbove(node *engine.Node) error {
	if node.AllowLeakage != "" {
		return nil
	}
	for above := node.Feeders("input"); len(above) > 0; above = above[1:] {
		fit := above[0]
		if fit.AllowLeakage != "" {
			continue // the run sees whether the permit covers all above it
		}
		if slices.Contains(fit.Kind.Traits, data.FitsLabels) {
			return data.Leak("input", "Put "+node.Name+" above "+fit.Name+", so that it is fitted on train trials only.",
				"%s is fitted on the labels of all the trials that %s then holds out", fit.Name, node.Name)
		}
		above = slices.Concat(above, fit.Feeders("input"), fit.Feeders("inputs"))
	}
	return nil
}
