package positions

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

type line struct {
	number int
	fields []string
}

// numbers reads the fields from one index up to another, or gives nil.
func (l line) numbers(from, to int) (values []float64) {
	if from < 0 || to > len(l.fields) {
		return nil
	}
	for _, field := range l.fields[from:to] {
		value, ok := delimited.Number(field)
		if !ok {
			return nil
		}
		values = append(values, value)
	}
	return values
}

func (l line) text(from, to int) string { return strings.Join(l.fields[from:to], " ") }

func (l line) is(keyword string) bool {
	return strings.EqualFold(strings.TrimRight(l.fields[0], "=:"), keyword)
}

func (l line) bad(want string) error {
	return fmt.Errorf("line %d is %.60q, but should hold %s", l.number, l.text(0, len(l.fields)), want)
}

// parseLines reads the formats without headings, and reports whether the text
// is in one of them.
func (s *Set) parseLines(text, extension string) (known bool, err error) {
	var lines []line
	for i, content := range strings.Split(text, "\n") {
		fields := strings.Fields(content)
		if len(fields) == 1 && strings.Contains(content, ";") {
			fields = strings.Split(fields[0], ";")
		} else if len(fields) == 1 {
			fields = strings.Split(fields[0], ",")
		}
		for at, field := range fields { // as in "Cz, 0, 0, 1"
			fields[at] = strings.TrimRight(field, ",;")
		}
		if len(fields) > 0 && !strings.HasPrefix(fields[0], "#") && !strings.HasPrefix(fields[0], "%") && !strings.HasPrefix(fields[0], "//") {
			lines = append(lines, line{i + 1, fields})
		}
	}
	if extension == ".elp" && len(lines) > 0 && len(lines[0].fields) == 1 { // their number
		lines = lines[1:]
	}
	if len(lines) == 0 {
		return false, nil
	}
	switch first, n := lines[0], len(lines[0].fields); {
	case slices.ContainsFunc(lines, func(l line) bool { return l.is("Positions") && len(l.fields) == 1 }):
		return true, s.parseELC(lines)
	case isHPTS(lines, extension):
		return true, s.parseHPTS(lines)
	case isBESA(lines, extension):
		return true, s.parseBESA(lines)
	case n == 4 && first.numbers(0, 4) != nil && len(lines) > 1 && len(lines[1].fields) > 5:
		return true, s.parseLayout(lines[1:])
	case n > 5 && first.numbers(0, 5) != nil:
		return true, s.parseLayout(lines)
	case first.numbers(0, 3) != nil && n > 3 && slices.ContainsFunc(lines, func(l line) bool { return l.numbers(3, 4) == nil }):
		return true, s.parsePolar(lines)
	case n > 3 && first.numbers(n-3, n) != nil:
		return true, s.parseNamed(lines, 3, "a name, x, y and z")
	case n == 3 && first.numbers(1, 3) != nil:
		return true, s.parseNamed(lines, 2, "a name, theta and phi")
	}
	return false, nil
}

// parseNamed reads a name and then x, y, z (.sfp) or BESA's two angles.
func (s *Set) parseNamed(lines []line, count int, want string) error {
	for _, l := range lines {
		n := len(l.fields)
		position := l.numbers(n-count, n)
		if position == nil || n == count || l.numbers(n-count-2, n-count) != nil { // more columns would pass for a part of the name
			return l.bad(want)
		} else if count == 2 {
			position = recording.Spherical(1, position[0], position[1])
		}
		s.add(l.text(0, n-count), position)
	}
	return nil
}

// fromPolar takes EEGLAB's degrees clockwise from the nose, and a radius that
// is 0.5 at the level of the ears.
func fromPolar(angle, radius float64) []float64 { return recording.Spherical(1, 180*radius, 90-angle) }

// parsePolar reads EEGLAB's .locs.
func (s *Set) parsePolar(lines []line) error {
	for _, l := range lines {
		polar := l.numbers(1, 3)
		if polar == nil || len(l.fields) < 4 {
			return l.bad("a number, an angle, a radius and a name")
		}
		s.add(strings.TrimRight(l.text(3, len(l.fields)), "."), fromPolar(polar[0], polar[1]))
	}
	return nil
}

// parseELC reads ASA's format, which lists positions and then labels.
func (s *Set) parseELC(lines []line) error {
	var section string
	var labels []line
	for _, l := range lines {
		n := len(l.fields)
		switch keyword := strings.ToLower(l.fields[0]); {
		case keyword == "positions" || keyword == "labels":
			section = keyword
		case strings.HasPrefix(keyword, "number") || strings.HasPrefix(keyword, "unit") || strings.HasSuffix(keyword, "polygons") || keyword == "headshapepoints":
			section = ""
		case section == "labels":
			labels = append(labels, l)
		case section == "positions":
			position := l.numbers(n-3, n)
			if position == nil {
				return l.bad("x, y and z")
			}
			s.add(strings.TrimRight(l.text(0, n-3), ": "), position)
		}
	}
	var names []string
	for _, l := range labels {
		if len(labels) == len(s.Channels) {
			names = append(names, l.text(0, len(l.fields)))
		} else {
			names = append(names, l.fields...)
		}
	}
	if len(names) != len(s.Channels) && (len(names) > 0 || s.Channels[0].Name == "") {
		return fmt.Errorf("it has %d positions but %d labels", len(s.Channels), len(names))
	}
	for i, name := range names {
		s.Channels[i].Name = name
	}
	return nil
}

// parseLayout reads the boxes of a drawing. Their distance from its middle
// becomes the angle from the top of a sphere, up to the equator.
func (s *Set) parseLayout(lines []line) error {
	s.Flat = true
	low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, l := range lines {
		box := l.numbers(1, 5)
		if box == nil || len(l.fields) < 6 {
			return l.bad("a number, x, y, a width, a height and a name")
		}
		if name := l.text(5, len(l.fields)); name != "COMNT" && name != "SCALE" {
			centre := []float64{box[0] + box[2]/2, box[1] + box[3]/2}
			for i, value := range centre {
				low[i], high[i] = min(low[i], value), max(high[i], value)
			}
			s.add(name, centre)
		}
	}
	reach := math.SmallestNonzeroFloat64
	for _, c := range s.Channels {
		c.Position[0], c.Position[1] = c.Position[0]-(low[0]+high[0])/2, c.Position[1]-(low[1]+high[1])/2
		reach = max(reach, math.Hypot(c.Position[0], c.Position[1]))
	}
	for i, c := range s.Channels {
		x, y := c.Position[0], c.Position[1]
		s.Channels[i].Position = recording.Spherical(1, 90*math.Hypot(x, y)/reach, math.Atan2(y, x)*180/math.Pi)
	}
	return nil
}
