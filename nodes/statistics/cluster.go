package statistics

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/cluster"
)

func clusterTestKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "cluster_test", Version: 1, Area: area, Methods: clusterTestMethods, Doc: clusterTestHelp}, (*clusterTest).Run)
}

const clusterTestHelp = `Tests whole maps by permutation, over channels or vertices, frequency and time.

A cluster does not locate an effect: its p-value says that the conditions differ somewhere, not that they differ
at its channels or times (Sassenhagen and Draschkow 2019).

The input is gathered arrays, or trials. They are averaged for each subject and value of compare; without
several subjects, each trial counts. The test is of one sample without compare, paired if subjects have both of
its values, and else independent, with Student's t. Sensors of one type are neighbours by Delaunay's
triangulation of their positions, vertices and regions by the mesh of cortex, and times and frequencies if they
follow each other. A channel that is bad in any input is left out.

The method "cluster" sums t over touching points beyond a threshold (Maris and Oostenveld 2007). "tfce" needs no
threshold (Smith and Nichols 2009; steps of 0.2, exponents 0.5 and 2), and "max" takes each point by itself.
With those two, a row is a set of touching points whose p is below alpha.`

const clusterTestMethods = `{{with .compare}}The values of {{.}} were compared{{else}}Maps were tested against {{.expected}}{{end}} with a ` + sidesMethods + `
permutation test of up to {{.permutations}} permutations, corrected over all points by
{{if eq .method "cluster"}}the summed t of clusters that formed at p < {{.alpha}}; a cluster's extent does not locate an effect
{{- else if eq .method "tfce"}}threshold-free cluster enhancement{{else}}the largest t{{end}}.`

type clusterTest struct {
	Input        engine.Gathered[data.Shaped]     `arg:"input"`
	Compare      string                           `arg:"compare,optional" doc:"The axis of labels, gathered dimension or column of the trials whose two values are compared, such as \"label\"."`
	First        string                           `arg:"first,optional" doc:"The value of compare in which a positive t is larger; by default the first."`
	Second       string                           `arg:"second,optional" doc:"The other value; needed if there are more than two."`
	Subject      string                           `arg:"subject,optional" doc:"The dimension or column whose values count as one each; by default \"subject\" if there are several, or else what is gathered."`
	Groups       map[string]string                `arg:"groups,optional" doc:"Instead of compare: the group of each subject, as from read_table."`
	Expected     float64                          `arg:"expected" default:"0" doc:"The value, or the difference, if there is no effect."`
	From         *float64                         `arg:"from" unit:"s" doc:"Start of the times that are tested."`
	To           *float64                         `arg:"to" unit:"s" doc:"End of the times that are tested."`
	Method       string                           `arg:"method" default:"cluster" choices:"cluster,tfce,max" doc:"What is compared with its largest value in each permutation."`
	Alpha        float64                          `arg:"alpha" default:"0.05" above:"0" below:"1" doc:"Level that a point must reach to join a cluster: uncorrected for \"cluster\", and else corrected."`
	Alternative  string                           `arg:"alternative" default:"two-sided" choices:"two-sided,greater,less" doc:"The direction that counts as an effect."`
	Permutations int                              `arg:"permutations" default:"1000" min:"1" max:"1000000" doc:"Most rearrangements to try; if there are no more, all are."`
	Cortex       engine.Gathered[data.Anatomical] `arg:"cortex,optional" doc:"For vertices or regions: the cortex that they lie on."`
	engine.Seeded
}

type clusterResult struct {
	Clusters  *data.Table `port:"clusters" doc:"cluster; from and to, low and high, channels and any other axis; size (its points), statistic, df and p_corrected. The least p comes first."`
	PValues   *data.Array `port:"p_values" doc:"The corrected p of each point, or of its cluster, for the outline of plot."`
	Statistic *data.Array `port:"statistic" doc:"t at each point."`
}

func (c *clusterTest) Check() error {
	if c.Compare != "" && len(c.Groups) > 0 {
		return engine.BadArg("groups", "compare and groups both say what is compared").Fix("Remove one. To compare a difference between groups, put `difference` above.")
	} else if c.Compare == "" && len(c.Groups) == 0 && c.First+c.Second != "" {
		return engine.BadArg("compare", "first and second are values of compare, which is not set").Fix(`Write compare = "label".`)
	}
	return nil
}

func (c *clusterTest) Run(_ context.Context, env *engine.Env) (*clusterResult, error) {
	outline, maps, err := c.maps(env)
	if err != nil {
		return nil, err
	}
	observations, design, err := c.contrast(env, maps)
	if err != nil {
		return nil, err
	}
	c.checkIndependence(env, maps)
	untested := leaveOutMissing(env, outline, observations)
	test := cluster.Test{Design: design, Method: c.Method, Permutations: c.Permutations, Signs: map[string][]float64{"two-sided": {1, -1}, "greater": {1}, "less": {-1}}[c.Alternative]}
	test.Threshold = max(0, distuv.StudentsT{Sigma: 1, Nu: design.Freedom()}.Quantile(1-c.Alpha/float64(len(test.Signs))))
	if test.Space, err = c.space(env, outline); err != nil {
		return nil, err
	}
	result, err := test.Run(env, observations, seeded.New(c.Seed, "cluster_test"))
	if err != nil {
		return nil, err
	} else if result.LeastP >= 0.05 {
		env.Warn("with %d observations and these permutations, p can never be below %.3g, so it cannot reach 0.05", design.Count, result.LeastP)
	}
	array := func(quantity string, values []float64) *data.Array {
		out := &data.Array{Info: outline.Info, Axes: outline.Axes, Rate: outline.Rate, Quantity: quantity, Unit: "a.u.", Data: make([]float32, len(values))}
		for i, value := range values {
			if out.Data[i] = float32(value); untested[i] {
				out.Data[i] = float32(math.NaN())
			}
		}
		return out
	}
	return &clusterResult{c.table(env, outline, &test, result), array("p_corrected", result.P), array("statistic", result.T)}, nil
}

// leaveOutMissing sets to NaN, and marks, the points that some observation lacks.
func leaveOutMissing(env *engine.Env, outline *data.Array, observations [][]float32) []bool {
	outline.BlankBad(observations[0])
	data.WarnOfBad(env, &outline.Info)
	untested, bad, count, first := make([]bool, len(observations[0])), outline.BadValues(), 0, 0
	for point := range untested {
		untested[point] = slices.ContainsFunc(observations, func(row []float32) bool { return !recording.Finite(row[point]) })
		if untested[point] && (bad == nil || !bad[point]) {
			count, first = count+1, point
		}
	}
	if count > 0 {
		env.Warn("%d of %d points are not tested, since an input lacks them, such as one%s", count, len(untested), outline.ChannelAt(first))
	}
	return untested
}

// found is a cluster, and the point that stands for it.
type found struct {
	points []int32
	peak   int32
}

func (c *clusterTest) table(env *engine.Env, outline *data.Array, test *cluster.Test, result *cluster.Result) *data.Table {
	marks := make([]int8, len(result.P))
	for point, score := range result.Scores {
		if score != 0 && (c.Method == cluster.Mass || result.P[point] < c.Alpha) {
			marks[point] = int8(math.Copysign(1, score))
		}
	}
	size := func(point int32) float64 { return math.Abs(result.Scores[point]) }
	var clusters []found
	test.Space.Connected(marks, func(points []int32) {
		clusters = append(clusters, found{slices.Clone(points), slices.MaxFunc(points, func(a, b int32) int { return cmp.Compare(size(a), size(b)) })})
	})
	slices.SortStableFunc(clusters, func(a, b found) int { return cmp.Compare(size(b.peak), size(a.peak)) })
	number := func(name string) data.Column { return data.NumberColumn(name, "") }
	table, scores := data.NewTable(number("cluster")), data.NewTable(number("size"), number("statistic"), number("df"), number("p_corrected"), data.BoolColumn(leakyColumn))
	for i, one := range clusters {
		table.AddRow(i + 1)
		scores.AddRow(len(one.points), result.Scores[one.peak], test.Freedom(), result.P[one.peak], env.Flagged(engine.Leaky))
	}
	for axis := range slices.Backward(outline.Axes) {
		table.Columns = append(table.Columns, extents(outline.Axes, axis, clusters)...)
	}
	table.Columns = append(table.Columns, scores.Columns...)
	return table
}

// extents says how far each cluster reaches along an axis.
func extents(axes []data.Axis, at int, clusters []found) []data.Column {
	axis, inner := axes[at], data.Size(axes[at+1:])
	ends, step := [2]string{axis.Name + "_from", axis.Name + "_to"}, 0.0
	switch axis.Name {
	case "time": // to is not included, as everywhere
		if ends, step = [2]string{"from", "to"}, axis.Width; step == 0 && len(axis.Values) > 1 {
			step = axis.Values[1] - axis.Values[0]
		}
	case "frequency":
		ends = [2]string{"low", "high"}
	}
	table := data.NewTable(data.NumberColumn(ends[0], axis.Unit), data.NumberColumn(ends[1], axis.Unit))
	if axis.Labels != nil {
		table = data.NewTable(data.TextColumn(strings.Replace(axis.Name, "channel", "channels", 1)))
	}
	for _, one := range clusters {
		positions := make([]int, len(one.points))
		for i, point := range one.points {
			positions[i] = int(point) / inner % axis.Len()
		}
		if slices.Sort(positions); axis.Labels != nil {
			table.AddRow(strings.Join(sliceops.Take(axis.Labels, slices.Compact(positions)), ", "))
		} else {
			table.AddRow(axis.Values[positions[0]], math.Round((axis.Values[positions[len(positions)-1]]+step)*1e9)/1e9)
		}
	}
	return table.Columns
}
