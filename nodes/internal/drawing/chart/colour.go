package chart

import (
	"fmt"
	"image"
	"image/color"
	"math"
)

// palette is that of Okabe and Ito, which all kinds of colour vision tell apart.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#999999"}

// The stops follow viridis, and ColorBrewer's red to blue.
var (
	sequential = []uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	diverging  = []uint32{0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b, 0x67001f}
	missing    = color.NRGBA{0xe2, 0xe2, 0xe2, 0xff}
)

// SeriesColour gives the colour of the i-th of n series.
func SeriesColour(i, n int) string {
	if n <= len(palette) {
		return palette[i]
	}
	return Hex(blend(sequential, 0.9*float64(i)/float64(n-1)))
}

// PlaceColour gives neighbours on a head of radius 1 like colours, all dark enough for a thin line.
func PlaceColour(at Point) string {
	level := func(share float64) uint8 { return uint8(215 * max(0, min(1, share))) }
	return Hex(color.NRGBA{level(0.5 + 0.6*at.X), level(0.45 + 0.5*at.Y), level(1.15 - math.Hypot(at.X, at.Y)), 0xff})
}

// Hex writes a colour for a Style.
func Hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func blend(stops []uint32, share float64) color.NRGBA {
	position := max(0, min(1, share)) * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	mix := func(shift int) uint8 {
		from, to := float64(stops[i]>>shift&0xff), float64(stops[i+1]>>shift&0xff)
		return uint8(math.Round(from + (to-from)*(position-float64(i))))
	}
	return color.NRGBA{mix(16), mix(8), mix(0), 0xff}
}

// Ramp turns values into colours. If its range holds both signs it diverges from 0.
type Ramp struct{ Axis }

// NewRamp covers an axis's range, which it makes symmetric if the values are
// signed and it is not fixed.
func NewRamp(axis Axis) *Ramp {
	if axis = axis.opened(); axis.Low < 0 && axis.High >= 0 && !axis.Fixed {
		reach := max(-axis.Low, axis.High)
		axis.Low, axis.High = -reach, reach
	}
	return &Ramp{axis}
}

// Colour is grey for a missing value.
func (r *Ramp) Colour(value float64) color.NRGBA {
	switch {
	case math.IsNaN(value):
		return missing
	case r.Low < 0 && r.High >= 0:
		return blend(diverging, 0.5+0.5*max(r.Low, min(r.High, value))/max(-r.Low, r.High))
	}
	return blend(sequential, (value-r.Low)/(r.High-r.Low))
}

// rampWidth is the room that a colour bar takes.
const rampWidth = 84

func (r *Ramp) draw(c *Canvas, room Box) {
	bar, strip := Box{room.X + 6, room.Y, 12, room.H}, image.NewNRGBA(image.Rect(0, 0, 1, 128))
	for y := range 128 {
		strip.SetNRGBA(0, y, r.Colour(r.High-(r.High-r.Low)*float64(y)/127))
	}
	c.Image(bar, strip, false)
	c.Rect(bar, Style{Stroke: ink, Width: 0.6})
	values, labels := r.ticks(5)
	for i, value := range values {
		y := bar.Bottom() - r.share(value)*bar.H
		c.Path(outline, Point{bar.Right(), y}, Point{bar.Right() + 3, y})
		c.Text(Point{bar.Right() + 5, y}, labels[i], Font{Anchor: "start", Size: 11})
	}
	c.Text(Point{bar.Right() + min(TextWidth(labels...), 44) + 17, bar.Y + bar.H/2}, r.title(), Font{Angle: -90})
}
