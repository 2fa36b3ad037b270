package cortical

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

func priorKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "prior", Version: 1, Area: area, Methods: priorMethods, Doc: priorHelp}, (*prior).Run)
}

const priorHelp = `Turns t-maps into the area and the activity for a Bayesian inverse.

The area is the vertices at which any contrast passes a one-sided, uncorrected threshold. The activity is their
largest t over the largest of all, and 0 below its own threshold. Every gathered dimension counts as contrasts,
but for subject: gathering that gives a group prior, from a one-sample t-test across the subjects' maps, which
must lie on a common surface.

For a prior that leaves one subject out, give a group prior's port maps as input, and that subject's port maps
as without.`

const priorMethods = `The prior's area was the vertices with p < {{.alpha}} (one-sided, uncorrected)
{{- with .alpha_activity}}, and its activity those with p < {{.}}{{end}}.`

const activityQuantity = "activity"

type prior struct {
	Input         engine.Gathered[*data.Array]  `arg:"input" doc:"Maps from cortex_map, or the t_maps of simulate."`
	Cortex        engine.Gathered[*data.Cortex] `arg:"cortex,optional" doc:"The vertices to keep, if the maps have more."`
	Without       *data.Array                   `arg:"without,optional" doc:"The maps of the subject to leave out of a group."`
	Alpha         float64                       `arg:"alpha" default:"0.01" above:"0" max:"0.5" doc:"One-sided level that a vertex must pass to be in the area."`
	AlphaActivity *float64                      `arg:"alpha_activity" above:"0" max:"0.5" doc:"The same for the activity; by default that of the area."`
	DF            *float64                      `arg:"df" above:"0" doc:"Degrees of freedom of one subject's maps; by default so many that t is normal. A group has one less than its subjects."`
}

type priorResult struct {
	Prior   *data.Array `port:"prior" doc:"The activity, from 0 to 1, at the vertices of the area."`
	Maps    *data.Array `port:"maps" doc:"The input as subject x contrast x vertex."`
	Summary *data.Table `port:"summary" doc:"vertices in the area, active among them, and least_t, the threshold of the area."`
}

// gather stacks the input by subject and contrast.
func (p *prior) gather() (*data.Array, error) {
	if slices.ContainsFunc(p.Input, func(m engine.Member[*data.Array]) bool { return len(m.Value.Data) == 0 }) {
		return nil, engine.BadArg("input", "there are no maps").Fix("In simulate, add t_map blocks.")
	}
	var subjects, names []string
	var maps [][]float32
	var kept []int
	vertexAxis := p.Input[0].Value.Axes[len(p.Input[0].Value.Axes)-1]
	if names = vertexAxis.Labels; len(p.Cortex) > 0 {
		names = p.Cortex[0].Value.Names()
	}
	index := map[string]int{}
	for i, name := range vertexAxis.Labels {
		index[name] = i
	}
	for _, name := range names {
		at, known := index[name]
		if kept = append(kept, at); !known {
			return nil, engine.BadArg("input", "the maps lack the vertex %s of the cortex", name).Fix("Read them on the same cortex.")
		}
	}
	for _, member := range p.Input {
		array, own := member.Value, []string{""}
		if vertexAxis.Name != "vertex" || !array.Axes[len(array.Axes)-1].Equal(vertexAxis) {
			return nil, engine.BadArg("input", "the maps do not lie on one surface: there is %s beside %s", data.DescribeAxes(array.Axes), data.DescribeAxes(p.Input[0].Value.Axes)).
				Fix("Read all of them with cortex_map on a common cortex, such as fsaverage.")
		}
		if at := slices.IndexFunc(member.Coords, func(c engine.Coord) bool { return c.Name == "subject" }); at >= 0 {
			own[0] = member.Coords[at].Value
		} else if array.Axes[0].Name == "subject" {
			own = array.Axes[0].Labels
		}
		rows := slices.Collect(slices.Chunk(array.Data, vertexAxis.Len()))
		for i, row := range rows {
			subject := own[i*len(own)/len(rows)]
			if !slices.Contains(subjects, subject) {
				subjects, maps = append(subjects, subject), append(maps, nil)
			}
			at := slices.Index(subjects, subject)
			maps[at] = append(maps[at], sliceops.Take(row, kept)...)
		}
	}
	if at := slices.IndexFunc(maps, func(own []float32) bool { return len(own) != len(maps[0]) }); at >= 0 {
		return nil, engine.BadArg("input", "the subjects %s and %s have different numbers of contrasts", subjects[0], subjects[at]).Fix("Give every subject the same ones.")
	}
	axes := []data.Axis{{Name: "subject", Labels: subjects}, data.CountAxis("contrast", len(maps[0])/len(names)), {Name: "vertex", Labels: names}}
	return &data.Array{Axes: axes, Data: slices.Concat(maps...), Quantity: "t"}, nil
}

// statistic gives each vertex's largest t among the contrasts, and its degrees of freedom.
func (p *prior) statistic(maps *data.Array) (t []float64, df *float64, err error) {
	subjects := slices.Collect(slices.Chunk(maps.Data, len(maps.Data)/maps.Axes[0].Len()))
	isGroup := len(subjects) > 1
	if p.Without != nil {
		at := slices.IndexFunc(subjects, func(own []float32) bool {
			return slices.EqualFunc(own, p.Without.Data, func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) })
		})
		if at < 0 {
			return nil, nil, engine.BadArg("without", "these are not the maps of any subject of the group").Fix("Give the port maps of that subject's own prior.")
		}
		if subjects = slices.Delete(subjects, at, at+1); len(subjects) < 2 {
			return nil, nil, engine.BadArg("without", "that leaves %d subjects of the group", len(subjects)).Fix("Leaving one out needs three subjects or more.")
		}
	}
	t, values := slices.Repeat([]float64{math.Inf(-1)}, maps.Axes[2].Len()), make([]float64, len(subjects))
	for i, single := range subjects[0] {
		value := float64(single)
		if isGroup {
			for k, own := range subjects {
				values[k] = float64(own[i])
			}
			mean, deviation := stat.MeanStdDev(values, nil)
			value = mean / stat.StdErr(deviation, float64(len(values)))
		}
		if value > t[i%len(t)] && !math.IsInf(value, 0) {
			t[i%len(t)] = value
		}
	}
	if isGroup {
		return t, new(float64(len(subjects) - 1)), nil
	}
	return t, p.DF, nil
}

func threshold(p float64, df *float64) float64 {
	if df == nil {
		return -distuv.UnitNormal.Quantile(p)
	}
	return -distuv.StudentsT{Sigma: 1, Nu: *df}.Quantile(p)
}

func (p *prior) Run(context.Context, *engine.Env) (*priorResult, error) {
	maps, err := p.gather()
	if err != nil {
		return nil, err
	}
	t, df, err := p.statistic(maps)
	if err != nil {
		return nil, err
	}
	forArea, peak := threshold(p.Alpha, df), slices.Max(t)
	if peak <= forArea {
		return nil, engine.BadArg("alpha", "the threshold p = %g (t = %.2f) leaves no vertex: the largest t is %.2f", p.Alpha, forArea, peak).Fix("Raise alpha, or check that the maps hold t-values.")
	}
	forActivity, active := forArea, 0
	if p.AlphaActivity != nil {
		forActivity = threshold(*p.AlphaActivity, df)
	}
	out := &data.Array{Axes: []data.Axis{{Name: "vertex"}}, Quantity: activityQuantity}
	for vertex, value := range t {
		if value <= forArea {
			continue
		} else if active++; value <= forActivity {
			value, active = 0, active-1
		}
		out.Axes[0].Labels, out.Data = append(out.Axes[0].Labels, maps.Axes[2].Labels[vertex]), append(out.Data, float32(value/peak))
	}
	summary := data.NewTable(data.NumberColumn("vertices", ""), data.NumberColumn("active", ""), data.NumberColumn("least_t", ""))
	summary.AddRow(len(out.Data), active, forArea)
	return &priorResult{out, maps, summary}, nil
}
