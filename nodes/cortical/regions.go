package cortical

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/inverse"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

func regionsKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "regions", Version: 2, Area: area, Methods: regionsMethods, Doc: regionsHelp}, (*regions).Run)
}

const regionsHelp = `Gives the mean current along the normals in each region, as a channel.

The result is a signal, with its events, or epochs, like the input of inverse. The regions' means are taken of
the kernel, so the series of single vertices are never formed.`

const regionsMethods = `Currents were averaged within regions{{if eq .flip "true"}}, with sign flips{{end}}.`

type regions struct {
	Input   *data.Sources `arg:"input"`
	Regions []string      `arg:"regions,optional" doc:"Regions to keep, such as \"precentral-lh\"; by default all that have an estimate."`
	Flip    bool          `arg:"flip" default:"true" doc:"Negate the vertices whose normal opposes the region's main direction, so that the walls of a fold do not cancel."`
	sampling
}

// chosenRegions gives the named regions, or all, and each one's rows of the kernels.
func chosenRegions(s *data.Sources, names []string) (chosen []string, rows [][]int, err error) {
	if len(s.Cortex.Regions) == 0 {
		return nil, nil, engine.BadArg("input", "the cortex has no regions").Fix("Set atlas, in cortex or in the forward that reads a file.")
	}
	members := make([][]int, len(s.Cortex.Regions))
	for row, vertex := range s.Vertices {
		if region := s.Cortex.Region[vertex]; region >= 0 {
			members[region] = append(members[region], row)
		}
	}
	isPreview := s.Kernels == nil
	for region, name := range s.Cortex.Regions {
		if len(names) == 0 && (isPreview || len(members[region]) > 0) {
			chosen, rows = append(chosen, name), append(rows, members[region])
		}
	}
	for _, name := range names {
		region := slices.Index(s.Cortex.Regions, name)
		if region < 0 {
			return nil, nil, engine.BadArg("regions", "the cortex has no region %q", name).Fix("%s", engine.Suggest(name, s.Cortex.Regions))
		} else if len(members[region]) == 0 && !isPreview {
			return nil, nil, engine.BadArg("regions", "no vertex of %s has an estimate", name).Fix("It lies outside the prior's area, or outside the head model.")
		} else if !slices.Contains(chosen, name) {
			chosen, rows = append(chosen, name), append(rows, members[region])
		}
	}
	if len(chosen) == 0 {
		return nil, nil, engine.BadArg("input", "no vertex with an estimate lies in a region").Fix("Use vertices instead, or widen the prior's area.")
	}
	return chosen, rows, nil
}

func (r *regions) Preview(context.Context, *engine.Env) (any, error) {
	names, _, err := chosenRegions(r.Input, r.Regions)
	if err != nil {
		return nil, err
	}
	out, _, _, err := r.outline(r.Input, names)
	return out, err
}

func (r *regions) Memory(inputBytes int64) int64 { return inputBytes }

func (r *regions) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	names, members, err := chosenRegions(r.Input, r.Regions)
	if err != nil {
		return nil, err
	}
	mixes := make([][]inverse.Share, len(names))
	for i, rows := range members {
		signs := slices.Repeat([]float64{1}, len(rows))
		if r.Flip {
			signs = r.Input.Cortex.Flips(sliceops.Take(r.Input.Vertices, rows))
		}
		for k, row := range rows {
			mixes[i] = append(mixes[i], inverse.Share{Of: row, Weight: signs[k] / float64(len(rows))})
		}
	}
	return r.sample(env, r.Input, names, mixes)
}
