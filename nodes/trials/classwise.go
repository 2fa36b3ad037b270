package trials

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// choosers only say which trials there are, and sourceKinds where they come from.
var (
	choosers    = []string{"subset", "relabel", "merge", "concat", "split"}
	sourceKinds = []string{"load", "download", "simulate", "images", "montage"}
	// adaptive kinds treat each trial in a way that depends on the others.
	adaptive = []string{"standardize", "tangent_space", "ica", "ssp", "bad_channels", "covariance", "prior", "expmse", "select"}
)

// classwiseFit finds a step that has treated the classes of one recording
// differently before they were gathered, which writes the label into the values.
func classwiseFit(env *engine.Env, members engine.Gathered[*data.Epochs], pooled *data.Epochs) (fits []data.Fit) {
	type branch struct {
		member int
		labels map[string]bool
	}
	first := map[string]branch{}
	for i, member := range members {
		own := branch{i, map[string]bool{}}
		label, named := member.Coords.Get("label")
		for _, trial := range member.Value.Trials {
			if !named {
				label = trial.Label
			}
			own.labels[label] = true
		}
		for _, scope := range scopes(member, named) {
			other, met := first[scope]
			if !met {
				first[scope] = own
			} else if !slices.ContainsFunc(slices.Collect(maps.Keys(own.labels)), func(label string) bool { return other.labels[label] }) {
				if kind, how := treatedApart(env.Above("input", other.member), env.Above("input", i)); kind != "" {
					return []data.Fit{{Kind: kind, Seen: data.Spans(pooled.Trials), Marks: fmt.Sprintf("%s %s, which writes the label into the values. Put it below the concat that pools the classes.", kind, how)}}
				}
			}
		}
	}
	return nil
}

// scopes names what a member's trials were taken from: their recordings, or for
// a file of each class, whatever else tells the files apart.
func scopes(member engine.Member[*data.Epochs], named bool) (all []string) {
	if trials := member.Value.Trials; named || len(trials) > 0 && trials[0].FromFile {
		return []string{slices.DeleteFunc(slices.Clone(member.Coords), func(c engine.Coord) bool {
			return c.Name == "label" || !named && !data.NamesPeople(c.Name)
		}).String()}
	}
	for _, trial := range member.Value.Trials {
		if !slices.Contains(all, trial.Recording) {
			all = append(all, trial.Recording)
		}
	}
	return all
}

// treatedApart compares the steps that only one of two branches went through.
func treatedApart(a, b []*engine.Instance) (kind, how string) {
	keys := map[cache.Key]int{}
	for side, branch := range [][]*engine.Instance{a, b} {
		for _, step := range branch {
			keys[step.Key] |= 1 << side
		}
	}
	balance, kindOf := map[string]int{}, map[string]string{}
	for side, branch := range [][]*engine.Instance{a, b} {
		for _, step := range branch {
			name, args := step.Node.Kind.Name, step.Arguments()
			if keys[step.Key] == 3 || step.PassedOn || slices.Contains(choosers, name) || slices.Contains(sourceKinds, name) || slices.Contains(step.Node.Kind.Traits, data.Shuffles) {
				continue
			} else if slices.Contains(adaptive, name) && args["per"] != `"trial"` {
				return name, "was fitted to each class apart"
			} else if name == "epoch" {
				args = map[string]string{"baseline": args["baseline"]}
			}
			treatment := fmt.Sprint(name, args)
			balance[treatment], kindOf[treatment] = balance[treatment]|1<<side, name
		}
	}
	for _, treatment := range slices.Sorted(maps.Keys(balance)) {
		if balance[treatment] != 3 {
			return kindOf[treatment], "treated the classes differently"
		}
	}
	return "", ""
}

// recheckDesign looks at trials that were gathered or relabelled below their
// split, which could not see the units that they now form.
func recheckDesign(env *engine.Env, epochs *data.Epochs) error {
	if epochs.Roles == nil || env.Flagged(engine.Leaky) {
		return nil
	}
	return data.FindDesign(epochs.Trials, "label").CheckFold(env, epochs)
}
