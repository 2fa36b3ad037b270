package trials

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func subsetKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "subset", Version: 1, Area: area, Doc: `Keeps the trials whose columns have some values.

Trials keep their roles, so several subsets of one split share its test trials. It copies no samples.`}, (*subset).Run)
}

type subset struct {
	Input *data.Epochs        `arg:"input"`
	Only  []map[string]string `arg:"only" doc:"The values, such as { task = \"visual\" }. Of a list of those, a trial needs to match one."`
}

// Memory is small, since no sample is touched.
func (*subset) Memory(inputBytes int64) int64 { return inputBytes / 100 }

func (s *subset) Preview(ctx context.Context, env *engine.Env) (any, error) { return s.Run(ctx, env) }

func (s *subset) Run(context.Context, *engine.Env) (*data.Epochs, error) {
	for _, values := range s.Only {
		if _, err := s.Input.Having("only", values); err != nil {
			return nil, err
		}
	}
	out := s.Input.Keep(func(i int) bool { return slices.ContainsFunc(s.Only, s.Input.Trials[i].Has) })
	if len(out.Trials) == 0 {
		return nil, engine.BadArg("only", "no trial has these values together").Fix("Ask for fewer, or leave this instance out with `where`.")
	}
	return out, nil
}
