package chart

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// Axis is a range of numbers, or a row of named places at 0, 1, 2 and so on.
type Axis struct {
	Label, Unit string
	Low, High   float64
	Names       []string
	// Fixed keeps the range as it is.
	Fixed, Log bool
}

// NewAxis has an empty range.
func NewAxis(label, unit string) Axis {
	return Axis{Label: label, Unit: unit, Low: math.Inf(1), High: math.Inf(-1)}
}

// NamedAxis gives each name a slot of the same width.
func NamedAxis(label string, names []string) Axis {
	return Axis{Label: label, Names: names, Low: -0.5, High: float64(len(names)) - 0.5, Fixed: true}
}

// Cover widens the range to hold the values that can be drawn.
func (a *Axis) Cover(values ...float64) {
	for _, value := range values {
		if !a.Fixed && finite(value) && (!a.Log || value > 0) {
			a.Low, a.High = min(a.Low, value), max(a.High, value)
		}
	}
}

// opened has some length, even if the values were all the same or missing.
func (a Axis) opened() Axis {
	if a.Low > a.High {
		a.Low, a.High = 1, 1
	}
	if reach := math.Abs(a.Low) / 10; a.High-a.Low <= 1e-9*reach {
		a.Low, a.High = a.Low-reach, a.High+cmp.Or(reach, 1)
	}
	return a
}

// padded leaves shares of the range free at its ends.
func (a Axis) padded(below, above float64) Axis {
	switch a = a.opened(); {
	case a.Fixed:
	case a.Log:
		span := min(math.Log(a.High)-math.Log(a.Low), 50)
		a.Low, a.High = a.Low/math.Exp(below*span), a.High*math.Exp(above*span)
	default:
		a.Low, a.High = a.Low-below*(a.High-a.Low), a.High+above*(a.High-a.Low)
	}
	return a
}

// share runs from 0 at Low to 1 at High, and not far beyond.
func (a Axis) share(value float64) float64 {
	share := (value - a.Low) / (a.High - a.Low)
	if a.Log {
		share = (math.Log(max(value, 0)) - math.Log(a.Low)) / (math.Log(a.High) - math.Log(a.Low))
	}
	return max(-100, min(100, share))
}

func (a Axis) title() string {
	if _, unit := a.prefix(); unit != "" {
		return a.Label + " (" + unit + ")"
	}
	return a.Label
}

// ticks chooses about count round values.
func (a Axis) ticks(count int) (values []float64, labels []string) {
	if a.Names != nil {
		for i := 0; i < len(a.Names); i += (len(a.Names) + count - 1) / count {
			values, labels = append(values, float64(i)), append(labels, a.Names[i])
		}
		return values, labels
	}
	factor, _ := a.prefix()
	low, high := a.Low*factor, a.High*factor
	if decades := math.Log10(high) - math.Log10(low); a.Log && decades >= 0.7 && finite(decades) {
		for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / float64(count+1)) {
			for _, multiple := range []float64{1, 2, 5} {
				if value := multiple * math.Pow(10, power); low <= value && value <= high && (multiple == 1 || decades < 3) {
					values, labels = append(values, value/factor), append(labels, Number(value, 6))
				}
			}
		}
		return values, labels
	}
	rough := (high - low) / float64(count)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	switch ratio := rough / step; {
	case ratio > 7:
		step *= 10
	case ratio > 3:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	for i := math.Ceil(low/step - 1e-9); i <= high/step+1e-9 && len(values) < 4*count; i++ {
		label := Number(i*step, 12)
		if step < 1 && step > 1e-5 {
			label = strings.Replace(strconv.FormatFloat(i*step+0, 'f', int(math.Ceil(-math.Log10(step)-1e-9)), 64), "-", "−", 1)
		}
		values, labels = append(values, i*step/factor), append(labels, label)
	}
	return values, labels
}

// Number writes a value with at most some significant digits, and a true minus sign.
func Number(value float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return strings.NewReplacer("e-0", "e−", "e+0", "e", "e+", "e", "-", "−").Replace(strconv.FormatFloat(rounded+0, 'g', -1, 64))
}

// frame is a pair of axes on the canvas.
type frame struct {
	Box
	x, y Axis
}

// A name needs this much room across its line, and a slot for a category this
// much along the axis.
const (
	lineHeight = 14
	slotWidth  = 34
)

// margins gives the room that the labels of two axes need, around a plot of
// some width, and whether those of x must be turned.
func margins(x, y Axis, width float64) (left, bottom float64, turned bool) {
	left, bottom = 62, 42
	if y.Names != nil {
		left = TextWidth(y.Names...) + 32
	}
	if turned = x.Names != nil && TextWidth(x.Names...)+4 > width/float64(len(x.Names)); turned {
		bottom = 0.72*TextWidth(x.Names...) + 38
		left = max(left, 0.72*TextWidth(x.Names[0]))
	}
	return left, bottom, turned
}

// framedSize is the size of a panel whose plot has some size.
func framedSize(x, y Axis, width, height float64) (float64, float64) {
	left, bottom, _ := margins(x, y, width)
	return width + left + frameRight, height + bottom + frameTop
}

const frameTop, frameRight = 6, 14

// newFrame places a plot of some width in a panel.
func newFrame(panel Box, x, y Axis, width float64) frame {
	left, bottom, _ := margins(x, y, width)
	return frame{panel.Inset(frameTop, frameRight, bottom, left), x, y}
}

func (f frame) at(x, y float64) Point {
	return Point{f.X + f.x.share(x)*f.W, f.Bottom() - f.y.share(y)*f.H}
}

func (f frame) clip(c *Canvas, draw func()) {
	c.Clip(func() { c.Rect(f.Inset(-4, -4, 0, 0), Style{Fill: ink}) }, draw)
}

func (f frame) drawAxes(c *Canvas) {
	c.Path(outline, Point{f.X, f.Y}, Point{f.X, f.Bottom()}, Point{f.Right(), f.Bottom()})
	count := func(a Axis, length, apart float64) int {
		if a.Names != nil {
			apart = lineHeight - 1
		}
		return max(2, int(length/apart))
	}
	_, bottom, turned := margins(f.x, f.y, f.W)
	values, labels := f.x.ticks(count(f.x, f.W, 56))
	for i, value := range values {
		x := f.at(value, f.y.Low).X
		c.Path(outline, Point{x, f.Bottom()}, Point{x, f.Bottom() + 4})
		if turned {
			c.Text(Point{x + 2, f.Bottom() + 10}, labels[i], Font{Size: 11, Anchor: "end", Angle: -45})
		} else {
			c.Text(Point{x, f.Bottom() + 13}, labels[i], Font{Size: 11})
		}
	}
	c.Text(Point{f.X + f.W/2, f.Bottom() + bottom - 11}, f.x.title(), Font{})
	values, labels = f.y.ticks(count(f.y, f.H, 40))
	for i, value := range values {
		y := f.at(f.x.Low, value).Y
		c.Path(outline, Point{f.X - 4, y}, Point{f.X, y})
		c.Text(Point{f.X - 7, y}, labels[i], Font{Size: 11, Anchor: "end"})
	}
	c.Text(Point{f.X - TextWidth(labels...) - 19, f.Y + f.H/2}, f.y.title(), Font{Angle: -90})
}

// drawGuides marks values of y with dashed lines.
func (f frame) drawGuides(c *Canvas, guides []float64) {
	for _, y := range guides {
		c.Path(Style{Stroke: faint, Dashed: true}, f.at(f.x.Low, y), f.at(f.x.High, y))
	}
}
