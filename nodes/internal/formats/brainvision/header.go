// Package brainvision reads and writes BrainVision's header, marker and data files.
package brainvision

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var (
	headerStart = regexp.MustCompile(`(?im)^\W*brain ?vision .*header file|^\s*numberofchannels\s*=`)
	digits      = regexp.MustCompile(`^\d+([eE][+-]?\d+)?$`)
	// commaMarker ends in a position, a size and a channel, whatever its description holds.
	commaMarker = regexp.MustCompile(`^[^,]*,[^,]*,\s*\d+\s*,\s*\d*\s*,\s*-?\d*\s*(,\s*\d*)?$`)
	ansi        = regexp.MustCompile(`(?i)codepage\s*=\s*ansi`)
)

// Sniff reports whether a file's first bytes are those of a header.
func Sniff(head []byte) bool { return headerStart.MatchString(delimited.Peek(head)) }

// entry is a line KEY=VALUE. Its section and key are in lower case.
type entry struct {
	line                int
	section, key, value string
}

type document struct {
	entries []entry
	byKey   map[[2]string]entry
	// vAmp files store one channel more than they list.
	vAmp bool
}

func parse(file *binio.File, opts recording.Options) (*document, error) {
	raw, err := binio.Read(file, 0, file.Size(), "the text")
	if err != nil {
		return nil, err
	}
	// Latin-1 is no guess if it is declared, or only spells µV.
	if ansi.Match(raw) || !bytes.ContainsFunc(bytes.ReplaceAll(raw, []byte("\xb5"), nil), func(r rune) bool { return r > 127 }) {
		opts.Warn = func(string, ...any) {}
	}
	text, err := delimited.Decode(raw, opts)
	if err != nil {
		return nil, err
	}
	d, section := &document{byKey: map[[2]string]entry{}}, ""
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		key, value, isEntry := strings.Cut(line, "=")
		switch {
		case strings.HasPrefix(line, "[") && strings.Contains(line, "]"):
			section = strings.ToLower(strings.Join(strings.Fields(line[1:strings.Index(line, "]")]), " "))
		case section == "":
			d.vAmp = d.vAmp || strings.Contains(strings.ToLower(line), "v-amp data header")
		case isEntry && !strings.HasPrefix(line, ";"):
			e := entry{i + 1, section, strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)}
			d.entries, d.byKey[[2]string{section, e.key}] = append(d.entries, e), e
		}
	}
	return d, err
}

func (d *document) get(section, key string) entry {
	return d.byKey[[2]string{section, strings.ToLower(key)}]
}

func (d *document) common(key string) string { return d.get("common infos", key).value }

// count reads a whole number that is 0 if it is left out.
func (d *document) count(section, key string) (int, error) {
	e := d.get(section, key)
	value, ok := delimited.Number(cmp.Or(e.value, "0"))
	if !ok || value < 0 || value > 1e12 || value != math.Trunc(value) {
		return 0, fmt.Errorf("line %d gives %s as %q, which is no count", e.line, key, e.value)
	}
	return int(value), nil
}

// fields cuts a value at commas, or at what a spreadsheet has put in their place.
func (e entry) fields() []string {
	separator := ","
	for _, other := range []string{";", "\t"} {
		if strings.Count(e.value, other) >= max(2, strings.Count(e.value, ",")) && !commaMarker.MatchString(e.value) {
			separator = other
		}
	}
	fields := strings.Split(e.value, separator)
	for i := range fields {
		fields[i] = strings.TrimSpace(strings.ReplaceAll(fields[i], `\1`, ","))
	}
	return append(fields, "", "", "", "")
}

func (d *document) channels(warn func(string, ...any)) (all []*ingest.Column, err error) {
	count, err := d.count("common infos", "NumberOfChannels")
	if err != nil {
		return nil, err
	} else if count == 0 {
		return nil, fmt.Errorf("[Common Infos] gives no NumberOfChannels")
	}
	var positions [][]float64
	for i := range count {
		key := fmt.Sprint("Ch", i+1)
		e := d.get("channel infos", key)
		if e.line == 0 {
			return nil, fmt.Errorf("it states %d channels, but [Channel Infos] has no %s", count, key)
		}
		fields := e.fields()
		resolution, unit := fields[2], fields[3]
		if digits.MatchString(unit) && digits.MatchString(strings.TrimPrefix(resolution, "-")) { // a decimal comma
			resolution, unit = resolution+"."+unit, fields[4]
		}
		gain, ok := delimited.Number(cmp.Or(resolution, "1"))
		if !ok {
			return nil, fmt.Errorf("line %d gives the resolution of %q as %q", e.line, fields[0], resolution)
		} else if gain == 0 {
			gain = math.NaN()
		}
		c := &ingest.Column{Channel: recording.Channel{Name: fields[0], Unit: cmp.Or(unit, "µV")}, Gain: gain}
		if place := d.get("coordinates", key); place.line > 0 {
			c.Position = position(place, warn)
		}
		all, positions = append(all, c), append(positions, c.Position)
	}
	recording.ToMetres(positions)
	return all, nil
}

func position(e entry, warn func(string, ...any)) []float64 {
	var values []float64
	for _, field := range e.fields() {
		if value, ok := delimited.Number(field); ok {
			values = append(values, value)
		}
	}
	if len(values) != 3 {
		warn("line %d has %q for a radius and two angles, so that channel has no position", e.line, e.value)
	} else if p := recording.Spherical(values[0], values[1], values[2]); recording.IsPosition(p) {
		return p
	}
	return nil
}
