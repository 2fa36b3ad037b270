package chart

import (
	"cmp"
	"math"
	"slices"
)

// Observation is one value in a slot of a series.
type Observation struct {
	Slot, Series int
	Y            float64
	// Subject joins the observations that share it, unless it is empty.
	Subject string
}

// Bracket marks a comparison of two slots, or one slot if they are the same.
type Bracket struct {
	From, To int
	Text     string
}

// Groups draws means with errors for named slots, as bars or as points beside
// the single observations.
type Groups struct {
	X, Y         Axis
	Series       []Series
	Observations []Observation
	Brackets     []Bracket
	Guides       []float64
	Bars         bool
	// Tiers is the number of brackets to leave room for above the plot.
	Tiers int
}

const tierHeight = 15

func (p *Groups) width() float64 {
	return max(220, min(1000, float64(len(p.X.Names))*max(slotWidth, 14*float64(len(p.Series)))))
}

// Size implements Panel.
func (p *Groups) Size() (width, height float64) {
	return framedSize(p.X, p.Y, p.width(), plotHeight+float64(p.Tiers)*tierHeight)
}

func (p *Groups) leftMargin() float64 { return newFrame(Box{}, p.X, p.Y, p.width()).X }

// slotShare is the part of a slot that its series fill.
const slotShare = 0.7

func (p *Groups) place(slot float64, series int) float64 {
	return slot + slotShare*((float64(series)+0.5)/float64(len(p.Series))-0.5)
}

// Draw implements Panel.
func (p *Groups) Draw(c *Canvas, room Box) {
	below, above := 0.05, 0.05
	if p.Bars && p.Y.Low == 0 {
		below = 0
	} else if p.Bars && p.Y.High == 0 {
		above = 0
	}
	f := newFrame(room.Inset(float64(p.Tiers)*tierHeight, 0, 0, 0), p.X, p.Y.padded(below, above), p.width())
	half := slotShare / 2 * f.W / float64(len(p.X.Names)*len(p.Series))
	f.clip(c, func() {
		p.drawObservations(c, f, half)
		for i, s := range p.Series {
			for _, e := range s.Estimates {
				p.drawEstimate(c, f, Estimate{p.place(e.X, i), e.Y, e.Error}, s.Colour, half)
			}
		}
		f.drawGuides(c, p.Guides)
	})
	for i, tier := range Tiers(p.Brackets) {
		b, y := p.Brackets[i], f.Y-float64(tier)*tierHeight-3
		from, to := f.at(float64(b.From), f.y.Low).X+2, f.at(float64(b.To), f.y.Low).X-2
		if b.From != b.To {
			c.Path(outline, Point{from, y + 4}, Point{from, y}, Point{to, y}, Point{to, y + 4})
		}
		c.Text(Point{(from + to) / 2, y - 3}, b.Text, Font{Size: 14})
	}
	f.drawAxes(c)
}

// Tiers stacks brackets so that none crosses another; 0 is the lowest.
func Tiers(brackets []Bracket) []int {
	tiers := make([]int, len(brackets))
	for i, b := range brackets {
		for j := 0; j < i; j++ {
			if other := brackets[j]; tiers[j] == tiers[i] && (b.From < other.To && other.From < b.To || b.From == other.From) {
				tiers[i], j = tiers[i]+1, -1
			}
		}
	}
	return tiers
}

func (p *Groups) drawObservations(c *Canvas, f frame, half float64) {
	type thread struct {
		subject string
		series  int
	}
	var order []thread
	threads, points := map[thread][]Point{}, make([]Point, len(p.Observations))
	for i, o := range p.Observations {
		points[i] = f.at(p.place(float64(o.Slot), o.Series), o.Y)
		key := thread{o.Subject, o.Series}
		if o.Subject == "" {
			// The golden ratio spreads them evenly, and the same way each time.
			points[i].X += min(half, 12) * (math.Mod(float64(i)*math.Phi, 1) - 0.5)
			continue
		}
		if threads[key] == nil {
			order = append(order, key)
		}
		threads[key] = append(threads[key], points[i])
	}
	for _, key := range order {
		slices.SortStableFunc(threads[key], func(a, b Point) int { return cmp.Compare(a.X, b.X) })
		c.Path(Style{Stroke: "#bbbbbb", Width: 0.8}, threads[key]...)
	}
	for i, o := range p.Observations {
		if finite(points[i].Y) {
			c.Circle(points[i], 2.4, Style{Fill: p.Series[o.Series].Colour, Opacity: 0.55})
		}
	}
}

func (p *Groups) drawEstimate(c *Canvas, f frame, e Estimate, colour string, half float64) {
	at := f.at(e.X, e.Y)
	if !finite(at.Y) {
		return
	}
	if p.Bars {
		base := f.at(e.X, 0).Y
		c.Rect(Box{at.X - half + 0.5, min(base, at.Y), max(0.5, 2*half-1), math.Abs(base - at.Y)}, Style{Fill: colour})
	} else if len(p.Observations) > 0 {
		at.X, colour = at.X+min(0.8*half, 12), ink
	}
	if top, bottom, serif := f.at(e.X, e.Y+e.Error).Y, f.at(e.X, e.Y-e.Error).Y, min(3.5, half/2); finite(top + bottom) {
		gap := Point{math.NaN(), 0}
		c.Path(Style{Stroke: ink, Width: 1.2}, Point{at.X, top}, Point{at.X, bottom}, gap, Point{at.X - serif, top}, Point{at.X + serif, top}, gap, Point{at.X - serif, bottom}, Point{at.X + serif, bottom})
	}
	if !p.Bars {
		c.Circle(at, 3.4, Style{Fill: colour})
	}
}
