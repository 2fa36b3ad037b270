package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

// vertex is a node, or a point on an edge that passes through a layer.
type vertex struct {
	node    *manifest.Node
	above   []*vertex
	layer   int
	x, size float64
}

const (
	boxHeight   = 36
	layerHeight = 60
	boxGap      = 16
)

// layered puts each node one layer below its lowest input.
func layered(nodes []manifest.Node) (layers [][]*vertex) {
	add := func(v *vertex) *vertex {
		if v.layer == len(layers) {
			layers = append(layers, nil)
		}
		layers[v.layer] = append(layers[v.layer], v)
		return v
	}
	// A node's line lists it and then its edge's points, which all its readers share.
	lines := map[string][]*vertex{}
	for i, node := range nodes {
		v := &vertex{node: &nodes[i], size: max(chart.TextWidth(node.Name), chart.TextWidth(tally(node.Counts))) + 20}
		inputs := slices.DeleteFunc(slices.Clone(node.Inputs), func(e manifest.Edge) bool { return lines[e.Node] == nil })
		for _, edge := range inputs {
			v.layer = max(v.layer, lines[edge.Node][0].layer+1)
		}
		for _, edge := range inputs {
			line := lines[edge.Node]
			for last := line[len(line)-1]; last.layer < v.layer-1; last = line[len(line)-1] {
				line = append(line, add(&vertex{above: []*vertex{last}, layer: last.layer + 1}))
			}
			lines[edge.Node], v.above = line, append(v.above, line[v.layer-1-line[0].layer])
		}
		lines[node.Name] = []*vertex{add(v)}
	}
	return layers
}

// arrange puts each vertex as near below its inputs as its neighbours allow,
// and returns the width of the whole.
func arrange(layers [][]*vertex) float64 {
	left, right := 0.0, 0.0
	for _, layer := range layers {
		for _, v := range layer {
			for _, above := range v.above {
				v.x += above.x / float64(len(v.above))
			}
		}
		slices.SortStableFunc(layer, func(a, b *vertex) int { return cmp.Compare(a.x, b.x) })
		edge, pushed := math.Inf(-1), 0.0
		for _, v := range layer {
			x := max(v.x, edge+v.size/2)
			v.x, edge, pushed = x, x+v.size/2+boxGap, pushed+x-v.x
		}
		for _, v := range layer {
			v.x -= pushed / float64(len(layer))
			left, right = min(left, v.x-v.size/2), max(right, v.x+v.size/2)
		}
	}
	for _, v := range slices.Concat(layers...) {
		v.x += boxGap - left
	}
	return right - left + 2*boxGap
}

// Graph draws nodes, which come inputs first, as an SVG document. The box of each has its name in data-name.
func Graph(nodes []manifest.Node) string {
	layers, c := layered(nodes), &chart.Canvas{}
	width, wire := arrange(layers), chart.Style{Stroke: "#7a828c", Width: 1.2}
	for _, v := range slices.Concat(layers...) {
		top := float64(v.layer)*layerHeight + boxGap/2
		for _, above := range v.above {
			curve := make([]chart.Point, 13)
			for i := range curve {
				t := float64(i) / float64(len(curve)-1)
				curve[i] = chart.Point{X: above.x + (v.x-above.x)*t*t*(3-2*t), Y: top - (1-t)*(layerHeight-boxHeight)}
			}
			c.Path(wire, curve...)
		}
		if v.node == nil {
			c.Path(wire, chart.Point{X: v.x, Y: top}, chart.Point{X: v.x, Y: top + boxHeight})
			continue
		}
		style := chart.Style{Fill: "#eef4fa", Stroke: "#0072b2"}
		if v.node.Failed > 0 {
			style = chart.Style{Fill: "#fdeee4", Stroke: "#d55e00", Width: 2}
		} else if v.node.Skipped > 0 {
			style = chart.Style{Fill: "#f4f4f4", Stroke: "#7a828c", Dashed: true}
		}
		c.Button(v.node.Name, func() {
			c.Rect(chart.Box{X: v.x - v.size/2, Y: top, W: v.size, H: boxHeight}, style)
			c.Text(chart.Point{X: v.x, Y: top + 12}, v.node.Name, chart.Font{})
			c.Text(chart.Point{X: v.x, Y: top + 26}, tally(v.node.Counts), chart.Font{Size: 10, Colour: "#555555"})
		})
	}
	return c.SVG(width, float64(max(1, len(layers))-1)*layerHeight+boxHeight+boxGap, "The workflow's graph")
}

func tally(counts manifest.Counts) string {
	var parts []string
	for i, count := range []int{counts.Ran, counts.Cached, counts.Failed, counts.Skipped} {
		if count > 0 {
			parts = append(parts, fmt.Sprint(count, []string{" ran", " cached", " failed", " skipped"}[i]))
		}
	}
	return strings.Join(parts, ", ")
}
