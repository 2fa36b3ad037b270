package trials

import (
	"context"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func subsetKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "subset", Version: 2, Area: area, Methods: subsetMethods, Doc: subsetHelp}, (*subset).Run)
}

const subsetHelp = `Keeps the trials whose columns have some values or meet a condition, or that have a role.

Trials keep their roles, so several subsets of one split share its test trials. It copies no samples.

A condition compares and combines columns by their bare names (among them label, trial, and onset in seconds),
with and, or, not, abs, min, max, lower and contains([VALUES], COLUMN). Text stands in single quotes. A trial
that lacks a value which the answer depends on is left out.`

const subsetMethods = `{{with .condition}}Only trials with {{.}} were kept.{{end}}`

type subset struct {
	Input     *data.Epochs        `arg:"input"`
	Only      []map[string]string `arg:"only,optional" doc:"The values, such as { task = \"visual\" }. Of a list of those, a trial needs to match one."`
	Condition string              `arg:"condition,optional" doc:"An expression in quotes, such as \"rt < 0.4 and label == 'left'\"."`
	Role      string              `arg:"role" default:"all" choices:"test,validation,train,all" doc:"Which of split trials to keep."`
}

func (s *subset) Check() error {
	if s.Condition != "" {
		_, err := parseCondition(s.Condition)
		return err
	} else if len(s.Only) == 0 && s.Role == "all" {
		return engine.Errorf("subset needs only or role, or a condition").Fix(`Write only = { task = "visual" }, condition = "rt < 0.4" or role = "test".`)
	}
	return nil
}

// Memory is small, since no sample is touched.
func (*subset) Memory(inputBytes int64) int64 { return inputBytes / 100 }

func (s *subset) Preview(ctx context.Context, env *engine.Env) (any, error) { return s.Run(ctx, env) }

func (s *subset) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	for _, values := range s.Only {
		if _, err := s.Input.Having("only", values); err != nil {
			return nil, err
		}
	}
	s.warnOfNearMisses(env)
	if s.Role != "all" && s.Input.Roles == nil {
		return nil, engine.BadArg("role", "these trials have not been split, so they have no roles").Fix("Take them from a split, or remove role.")
	}
	out := s.Input.Keep(func(i int) bool {
		return (s.Role == "all" || s.Input.Role(i).String() == s.Role) && (len(s.Only) == 0 || slices.ContainsFunc(s.Only, s.Input.Trials[i].Has))
	})
	if len(out.Trials) == 0 && len(s.Only) == 0 {
		return nil, engine.BadArg("role", "the split has no %s trials", s.Role).Fix("Set validation on the split, or choose another role.")
	} else if len(out.Trials) == 0 {
		return nil, engine.BadArg("only", "no trial has these values together").Fix("Ask for fewer, or leave this instance out with `where`.")
	}
	if s.Condition == "" {
		return out, nil
	}
	return s.meeting(env, out)
}

func (s *subset) meeting(env *engine.Env, trials *data.Epochs) (*data.Epochs, error) {
	parsed, err := parseCondition(s.Condition)
	if err != nil {
		return nil, err
	}
	meets, err := parsed.test(env, trials.Trials)
	if err != nil {
		return nil, err
	} else if !slices.Contains(meets, true) {
		return nil, engine.BadArg("condition", "no trial meets the condition; the first is %s", trials.Trials[0]).Fix("Check its spelling and its units: delays are in seconds.")
	}
	return trials.Keep(func(i int) bool { return meets[i] }), nil
}

func (s *subset) warnOfNearMisses(env *engine.Env) {
	wanted := map[string]map[string]string{} // by column
	for _, values := range s.Only {
		for name, value := range values {
			if wanted[name] == nil {
				wanted[name] = map[string]string{}
			}
			wanted[name][value] = value
		}
	}
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		present := labelCounts{}
		for _, trial := range s.Input.Trials {
			if value, _ := trial.Column(name); value != "" {
				present[value]++
			}
		}
		labelMap{}.warnOfNearMisses(env, "trial", present, wanted[name])
	}
}
