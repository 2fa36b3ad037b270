package chart

import (
	"cmp"
	"math"
	"slices"
)

// Trace is one channel of Traces.
type Trace struct {
	Name string
	// Values are evenly spaced along X, and NaN where there are none.
	Values []float32
	Bad    bool
	// Scale is the index of its scale.
	Scale int
}

// Mark is an event, or with a length a stretch.
type Mark struct {
	Span
	Label string
}

// Traces stacks channels above each other, each less its mean.
type Traces struct {
	X    Axis
	Rate float64
	Rows []Trace
	// Scales holds, as High, the amplitude that spans the height of a row.
	Scales      []Axis
	Events, Bad []Mark
}

const (
	tracesWidth = 720
	scaleMargin = 92
	eventMargin = 16
	badColour   = "#d55e00"
)

func (p *Traces) names() Axis {
	names := make([]string, len(p.Rows))
	for i, row := range p.Rows {
		names[len(names)-1-i] = row.Name
	}
	axis := NamedAxis("", names)
	axis.Low, axis.High = axis.Low-0.5, axis.High+0.5
	return axis
}

// Size implements Panel.
func (p *Traces) Size() (width, height float64) {
	rows := float64(len(p.Rows) + 1)
	return framedSize(p.X, p.names(), tracesWidth+scaleMargin, rows*max(lineHeight, min(56, 480/rows))+eventMargin)
}

// Draw implements Panel.
func (p *Traces) Draw(c *Canvas, room Box) {
	f := newFrame(room.Inset(eventMargin, scaleMargin, 0, 0), p.X, p.names(), tracesWidth)
	x := func(time float64) float64 { return max(f.X, min(f.Right(), f.at(time, 0).X)) }
	for _, bad := range p.Bad {
		c.Rect(Box{x(bad.From), f.Y, max(1, x(bad.To)-x(bad.From)), f.H}, Style{Fill: badColour, Opacity: 0.15})
	}
	p.drawEvents(c, f)
	scaled := map[int]bool{}
	for i, row := range p.Rows {
		level, scale := float64(len(p.Rows)-1-i), p.Scales[row.Scale]
		style := Style{Stroke: ink, Width: 0.6}
		if row.Bad {
			style.Stroke = badColour
		}
		f.clip(c, func() { c.Path(style, p.points(f, row.Values, level, scale.High)...) })
		if !scaled[row.Scale] {
			scaled[row.Scale] = true
			top, bottom, right := f.at(0, level+0.5).Y, f.at(0, level-0.5).Y, f.Right()+10
			c.Path(Style{Stroke: palette[0], Width: 2}, Point{right, top}, Point{right, bottom})
			c.Text(Point{right + 5, (top + bottom) / 2}, scale.Amount(scale.High), Font{Anchor: "start", Size: 11})
		}
	}
	f.drawAxes(c)
}

// drawEvents leaves out the labels that would run into the one before.
func (p *Traces) drawEvents(c *Canvas, f frame) {
	free, last := math.Inf(-1), math.Inf(-1)
	for _, event := range slices.SortedStableFunc(slices.Values(p.Events), func(a, b Mark) int { return cmp.Compare(a.From, b.From) }) {
		x := f.at(event.From, 0).X
		if x >= last+1 {
			c.Path(Style{Stroke: palette[2], Width: 0.9}, Point{x, f.Y - 3}, Point{x, f.Bottom()})
			last = x
		}
		if half := TextWidth(event.Label) / 2; x-half > free {
			c.Text(Point{x, f.Y - 10}, event.Label, Font{Size: 11, Colour: "#00694d"})
			free = x + half
		}
	}
}

// points keeps the extremes of each pixel's samples.
func (p *Traces) points(f frame, values []float32, level, scale float64) (points []Point) {
	var sum, count float64
	for _, value := range values {
		if finite(float64(value)) {
			sum, count = sum+float64(value), count+1
		}
	}
	step := max(1, len(values)/tracesWidth)
	for start := 0; start < len(values); start += step {
		run, time := values[start:min(start+step, len(values))], p.X.Low+float64(start)/p.Rate
		for _, value := range slices.Compact([]float32{slices.Min(run), slices.Max(run)}) {
			points = append(points, f.at(time, level+(float64(value)-sum/count)/scale))
		}
	}
	return points
}
