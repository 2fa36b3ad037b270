package positions

import (
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// The formats here lead each line with a word for the kind of point.

func (l line) isOneOf(keywords ...string) bool { return slices.ContainsFunc(keywords, l.is) }

func isHPTS(lines []line, extension string) bool {
	return extension == ".hpts" || slices.ContainsFunc(lines, func(l line) bool { return len(l.fields) == 5 && l.isOneOf("cardinal", "fiducial") })
}

// parseHPTS reads MNE's head points: a category, a name or number, x, y and z.
func (s *Set) parseHPTS(lines []line) error {
	for _, l := range lines {
		position := l.numbers(2, 5)
		switch {
		case position == nil || len(l.fields) != 5 || !l.isOneOf("cardinal", "fiducial", "hpi", "extra", "eeg"):
			return l.bad("a category, a name, x, y and z")
		case l.is("eeg"):
			s.add(l.fields[1], position)
		case l.is("hpi"):
			s.add("hpi coil", position)
		case l.is("extra"):
			s.add("headshape", position)
		default:
			s.add(strings.NewReplacer("1", "lpa", "2", "nasion", "3", "rpa").Replace(strings.TrimLeft(l.fields[1], "0")), position)
		}
	}
	return nil
}

// besaFields gives the name and the numbers of a line, without its kind.
func (l line) besaFields() (name string, numbers []float64) {
	at := 0
	if len(l.fields) > 3 && l.isOneOf("EEG", "SCP", "POL", "PGR", "ICR", "MEG", "FID", "REF") {
		at = 1
	}
	if numbers = l.numbers(at+1, max(at+1, len(l.fields))); len(numbers) != 2 && len(numbers) != 3 {
		return "", nil
	}
	return l.fields[at], numbers
}

// isBESA tells two angles and a radius from x, y and z: no cap lies in a plane.
func isBESA(lines []line, extension string) bool {
	_, first := lines[0].besaFields()
	return first != nil && (extension == ".elp" || len(first) == 3 && first[2] > 0 && len(lines) > 3 && len(lines[0].fields) == 5 && !slices.ContainsFunc(lines, func(l line) bool {
		_, numbers := l.besaFields()
		return len(numbers) != 3 || numbers[2] != first[2]
	}))
}

// parseBESA reads BESA's .elp: a kind, a name, two angles and perhaps a radius.
func (s *Set) parseBESA(lines []line) error {
	for _, l := range lines {
		name, numbers := l.besaFields()
		switch {
		case numbers == nil && l.isOneOf("REF", "POL", "PGR", "ICR"): // these need no place
		case numbers == nil:
			return l.bad("a name, theta and phi")
		default:
			s.add(name, recording.Spherical(append(numbers, 1)[2], numbers[0], numbers[1]))
		}
	}
	return nil
}
