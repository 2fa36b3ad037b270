package chart

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// Choice is a decision that pipelines make differently.
type Choice struct {
	Name    string
	Options []string
	// Taken gives each pipeline's option, in the order of the curve.
	Taken []int
}

// Specification draws pipelines in the order of their scores, above the options
// that each has taken (Simonsohn, Simmons and Nelson 2020).
type Specification struct {
	Y Axis
	// Estimates have the ranks 1, 2, ... as X.
	Estimates []Estimate
	Choices   []Choice
	Guides    []float64
}

const (
	curveWidth, curveHeight = 520, 180
	choiceGap               = 6
)

func (p *Specification) leftMargin() float64 {
	left := 62.0
	for _, choice := range p.Choices {
		left = max(left, 1.1*TextWidth(choice.Name)+TextWidth(choice.Options...)+20)
	}
	return left
}

// Size implements Panel.
func (p *Specification) Size() (width, height float64) {
	height = frameTop + curveHeight + 46
	for _, choice := range p.Choices {
		height += choiceGap + lineHeight*float64(len(choice.Options))
	}
	return p.leftMargin() + curveWidth + frameRight, height
}

// Draw implements Panel.
func (p *Specification) Draw(c *Canvas, room Box) {
	x := Axis{Label: "Pipelines, from the lowest score to the highest", Low: 0.5, High: float64(len(p.Estimates)) + 0.5, Fixed: true}
	if len(p.Estimates) < 8 { // round ticks would fall between the ranks
		for _, e := range p.Estimates {
			c.Text(Point{room.X + p.leftMargin() + x.share(e.X)*curveWidth, room.Y + frameTop + curveHeight + 13}, Number(e.X, 3), Font{Size: 11})
		}
		x.Names = []string{}
	}
	f := frame{Box{room.X + p.leftMargin(), room.Y + frameTop, curveWidth, curveHeight}, x, p.Y.padded(0.05, 0.05)}
	series := Series{Colour: SeriesColour(0, 1), Estimates: p.Estimates}
	f.clip(c, func() {
		f.drawGuides(c, p.Guides)
		f.drawBand(c, series)
		f.drawLine(c, series)
	})
	f.drawAxes(c)
	top := f.Bottom() + 42
	for i, choice := range p.Choices {
		block := Box{f.X, top + choiceGap, f.W, lineHeight * float64(len(choice.Options))}
		c.Rect(block, Style{Fill: "#f3f3f3"})
		c.Text(Point{room.X, block.Y + lineHeight/2}, choice.Name, Font{Anchor: "start", Size: 11, Bold: true})
		for option, name := range choice.Options {
			y := block.Y + lineHeight*float64(option)
			c.Text(Point{f.X - 7, y + lineHeight/2}, name, Font{Anchor: "end", Size: 11})
			c.Image(Box{f.X, y + 2, f.W, lineHeight - 4}, choice.marks(option, i), false)
		}
		top = block.Bottom()
	}
}

// marks has a pixel for each pipeline. Where they are more than the figure can
// show, it is as dark as the share of them that have taken the option.
func (choice Choice) marks(option, colour int) image.Image {
	n := len(choice.Taken)
	pixels := image.NewNRGBA(image.Rect(0, 0, min(n, curveWidth), 1))
	for x := range pixels.Rect.Dx() {
		run := choice.Taken[x*n/pixels.Rect.Dx() : (x+1)*n/pixels.Rect.Dx()]
		others := len(slices.DeleteFunc(slices.Clone(run), func(taken int) bool { return taken == option }))
		shade := []color.NRGBA{{0x00, 0x72, 0xb2, 0}, {0x22, 0x22, 0x22, 0}}[colour%2]
		shade.A = uint8(math.Round(255 * (1 - float64(others)/float64(len(run)))))
		pixels.SetNRGBA(x, 0, shade)
	}
	return pixels
}
