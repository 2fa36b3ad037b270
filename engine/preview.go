package engine

import (
	"context"
	"reflect"
	"slices"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/memory"
)

// sketch is a result without samples, and the flags that it carries.
type sketch struct {
	value any
	flags []string
}

// Preview passes sketches without samples through the kinds that implement
// Previewer, and reports the mistakes that show: those that need a file's
// header, such as a band above half its rate.
func (l *Layout) Preview(ctx context.Context) []Problem {
	var problems problemList
	sketches := map[*group]sketch{}
	for _, s := range l.steps {
		for _, g := range s.toPreview(sketches) {
			if ctx.Err() != nil {
				return problems.list
			}
			problems.add(s.node, g.coords, guard(func() (err error) {
				sketches[g], err = g.preview(ctx, sketches)
				return err
			}))
		}
	}
	return problems.list
}

// mostPreviews keeps `check` quick on a vast sweep.
const mostPreviews = 20_000

// toPreview gives all groups whose inputs have sketches, or a sample in which as
// many values of the dimensions occur as can. Every file is opened.
func (s *step) toPreview(sketches map[*group]sketch) []*group {
	args := reflect.New(s.node.Kind.goType).Interface()
	_, readsFiles := args.(FileReader)
	_, previews := args.(Previewer)
	if !previews && s.node.Skip == nil {
		return nil
	} else if len(s.groups) <= mostPreviews || readsFiles {
		return s.groups
	}
	ready := slices.DeleteFunc(slices.Clone(s.groups), func(g *group) bool {
		return slices.ContainsFunc(g.sources, func(sources []*group) bool { return len(sources) > 0 && sketches[sources[0]].value == nil })
	})
	var sample []*group
	seen := map[Coord]bool{}
	for i, g := range ready {
		novel := len(seen) < mostPreviews/2 && slices.ContainsFunc(g.coords, func(c Coord) bool { return !seen[c] })
		if novel || i%(2*len(ready)/mostPreviews+1) == 0 || i == len(ready)-1 {
			sample = append(sample, g)
		}
		for at := 0; novel && at < len(g.coords); at++ {
			seen[g.coords[at]] = true
		}
	}
	s.sampled = len(sample) < len(ready)
	return sample
}

// Sampled lists the nodes of which Preview has tried only some instances.
func (l *Layout) Sampled() (nodes []*Node) {
	for _, s := range l.steps {
		if s.sampled {
			nodes = append(nodes, s.node)
		}
	}
	return nodes
}

// Arguments lists the values, as JSON, that an argument takes over a node's
// instances, as far as they are known before the run.
func (l *Layout) Arguments(node *Node, name string) (values []string) {
	if l.byNode[node] == nil {
		return nil // Expand has reported why
	}
	for _, g := range l.byNode[node].groups {
		args, _, _ := g.bind(g.coords) // Expand has reported the errors
		if value := listArguments(node.Kind.Schema, args).shown[name]; value != "" && value != "null" {
			values = union(values, value)
		}
	}
	return values
}

func (g *group) preview(ctx context.Context, sketches map[*group]sketch) (sketch, error) {
	node := g.step.node
	if skipped, _, _ := node.skips(g.coords); skipped { // Expand has reported an error
		if at := node.mainInput(); node.Inputs[at].From.Port == 0 {
			return sketches[g.sources[at][0]], nil
		}
	}
	args, partial, bindErr := g.bind(g.coords)
	previewer, ok := args.(Previewer)
	if !ok || partial || bindErr != nil {
		return sketch{}, nil //nolint:nilerr // Expand has reported it
	}
	env := NewEnv(ctx, 1)
	// No file is hashed, so the place has to tell one source from another.
	env.node, env.inst.Key = node, cache.Key(cache.Sum([]byte(node.Name+g.coords.String())))
	if node.AllowLeakage != "" {
		env.flags = []string{Leaky}
	}
	var inputBytes float64
	for i, sources := range g.sources {
		// One sketch stands for all values of a late dimension, so it cannot
		// show what gathering them gives.
		if slices.ContainsFunc(g.step.inputs[i].dims, func(d dimension) bool { return d.late && slices.Contains(node.Over, d.name) }) {
			return sketch{}, nil
		}
		for _, source := range sources {
			if sketches[source].value == nil || node.Inputs[i].From.Port != 0 {
				return sketch{}, nil
			}
			if err := setInput(node, args, node.Inputs[i], source.coords, sketches[source].value); err != nil {
				return sketch{}, err
			}
			env.flags = union(env.flags, sketches[source].flags...)
			inputBytes += footprint(sketches[source].value)
		}
	}
	value, err := previewer.Preview(ctx, env)
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && v.IsNil() {
		value = nil
	}
	// A result that is no larger than its inputs may be a view of them, and one
	// with stated needs may be meant for another machine.
	if bytes := footprint(value); err == nil && bytes > inputBytes && bytes > float64(node.Resources.Memory) {
		err = memory.Check(bytes)
	}
	return sketch{value, union(env.flags, env.raised...)}, err
}

func footprint(value any) float64 {
	if sketch, ok := value.(Sketch); ok {
		return sketch.Footprint()
	}
	return 0
}
