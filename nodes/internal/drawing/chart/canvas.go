// Package chart draws figures as SVG, with text kept as text.
//
// A Figure is a grid of Panels. A new type of picture is one more Panel, which
// draws on a Canvas and may take its colours from a Ramp.
package chart

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/png"
	"math"
	"strings"
	"unicode"
)

// Box is a rectangle in pixels; y runs downward.
type Box struct{ X, Y, W, H float64 }

// Right is the x of the right edge.
func (b Box) Right() float64 { return b.X + b.W }

// Bottom is the y of the lower edge.
func (b Box) Bottom() float64 { return b.Y + b.H }

// Inset takes margins off, clockwise from the top.
func (b Box) Inset(top, right, bottom, left float64) Box {
	return Box{b.X + left, b.Y + top, b.W - left - right, b.H - top - bottom}
}

// Point is a place in pixels.
type Point struct{ X, Y float64 }

// Style is how a shape is painted. An empty colour is none, and an Opacity of
// 0 is opaque.
type Style struct {
	Fill, Stroke   string
	Width, Opacity float64
	Dashed         bool
}

func (s Style) String() string {
	text := fmt.Sprintf(`fill="%s"`, cmp.Or(s.Fill, "none"))
	if s.Stroke != "" {
		text += fmt.Sprintf(` stroke="%s" stroke-width="%g"`, s.Stroke, cmp.Or(s.Width, 1))
	}
	if s.Opacity > 0 {
		text += fmt.Sprintf(` opacity="%g"`, s.Opacity)
	}
	if s.Dashed {
		text += ` stroke-dasharray="4 3"`
	}
	return text
}

// Font is how text is set. By default it is centred, dark and 12 pixels high.
type Font struct {
	Anchor, Colour string
	Size, Angle    float64
	Bold           bool
}

const (
	fontSize = 12
	ink      = "#222222"
	faint    = "#8a8a8a"
)

var outline = Style{Stroke: ink}

// Canvas collects the elements of a picture.
type Canvas struct {
	svg   strings.Builder
	clips int
}

func (c *Canvas) printf(format string, args ...any) { fmt.Fprintf(&c.svg, format, args...) }

// Rect draws a rectangle.
func (c *Canvas) Rect(b Box, s Style) {
	c.printf(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" %s/>`+"\n", b.X, b.Y, b.W, b.H, s)
}

// Circle draws a circle.
func (c *Canvas) Circle(at Point, radius float64, s Style) {
	c.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" %s/>`+"\n", at.X, at.Y, radius, s)
}

// Path joins points, and leaves a gap at one that is not finite.
func (c *Canvas) Path(s Style, points ...Point) {
	c.printf(`<path d="`)
	command := 'M'
	for _, p := range points {
		if !finite(p.X + p.Y) {
			command = 'M'
			continue
		}
		c.printf("%c%.1f %.1f", command, p.X, p.Y)
		command = 'L'
	}
	c.printf(`" %s/>`+"\n", s)
}

// Text sets one line, with the middle of its height at a point.
func (c *Canvas) Text(at Point, text string, f Font) {
	if text == "" {
		return
	}
	size := cmp.Or(f.Size, fontSize)
	c.printf(`<text x="%.1f" y="%.1f" font-size="%g" text-anchor="%s" fill="%s"`, at.X, at.Y+0.35*size, size, cmp.Or(f.Anchor, "middle"), cmp.Or(f.Colour, ink))
	if f.Bold {
		c.printf(` font-weight="bold"`)
	}
	if f.Angle != 0 {
		c.printf(` transform="rotate(%g %.1f %.1f)"`, f.Angle, at.X, at.Y)
	}
	c.printf(">%s</text>\n", escape(text))
}

// escape also replaces what XML cannot hold.
func escape(text string) string {
	var safe strings.Builder
	_ = xml.EscapeText(&safe, []byte(text)) // a Builder does not fail
	return safe.String()
}

// Image stretches pixels over a box, as blocks unless smooth.
func (c *Canvas) Image(b Box, pixels image.Image, smooth bool) {
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, pixels) // only an empty image fails, and then draws nothing
	blocks := ` image-rendering="optimizeSpeed" style="image-rendering:pixelated"`
	if smooth {
		blocks = ""
	}
	c.printf(`<image x="%.1f" y="%.1f" width="%.1f" height="%.1f" preserveAspectRatio="none"%s xlink:href="data:image/png;base64,%s"/>`+"\n",
		b.X, b.Y, b.W, b.H, blocks, base64.StdEncoding.EncodeToString(encoded.Bytes()))
}

// Clip shows what draw paints only within what shape paints.
func (c *Canvas) Clip(shape, draw func()) {
	c.clips++
	c.printf(`<clipPath id="clip%d">`, c.clips)
	shape()
	c.printf(`</clipPath><g clip-path="url(#clip%d)">`+"\n", c.clips)
	draw()
	c.printf("</g>\n")
}

// Button makes what draw paints one element that a page can react to, by its attribute data-name.
func (c *Canvas) Button(name string, draw func()) {
	c.printf(`<g data-name="%s" role="button" tabindex="0">`, escape(name))
	draw()
	c.printf("</g>\n")
}

// SVG wraps the elements in a white document with a title for screen readers.
func (c *Canvas) SVG(width, height float64, title string) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%.0f" height="%.0f" viewBox="0 0 %.0f %.0f" `+
		`font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" stroke-linejoin="round">`+"\n<title>%s</title>\n"+`<rect width="100%%" height="100%%" fill="#ffffff"/>`+"\n%s</svg>\n",
		width, height, width, height, escape(title), c.svg.String())
}

// TextWidth estimates the width of lines of text at the usual size.
func TextWidth(lines ...string) (widest float64) {
	for _, line := range lines {
		width := 0.0
		for _, r := range line {
			switch {
			case r > 0x2e7f:
				width += fontSize
			case unicode.IsUpper(r) || r == 'm' || r == 'w':
				width += 0.74 * fontSize
			default:
				width += 0.55 * fontSize
			}
		}
		widest = max(widest, width)
	}
	return widest
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }
