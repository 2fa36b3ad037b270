package curry

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// document holds what Curry's text files do: sections of settings, and lists.
type document struct {
	// sections has their names in order.
	sections []string
	settings map[[2]string]string
	lists    map[string][]delimited.Line
}

var heading = regexp.MustCompile(`^(\w+)\s+(START|END)(_LIST)?\b`)

// settingKey makes NumSamples and NUM_SAMPLES alike.
func settingKey(section, name string) [2]string {
	return [2]string{section, strings.ToLower(strings.ReplaceAll(strings.TrimSpace(name), "_", ""))}
}

// add reads the first of some files that is there, and gives its name.
func (d *document) add(opts recording.Options, names ...string) (string, error) {
	name, raw, err := opts.Optional(names...)
	if err != nil {
		return name, err
	}
	if opts.Encoding == "" { // the history is full of Latin-1, and is not used
		opts.Warn = func(string, ...any) {}
	}
	text, err := delimited.Decode(raw, opts)
	section, listing := "", false
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		switch match := heading.FindStringSubmatch(line); {
		case match != nil && match[2] == "END":
			section, listing = "", false
		case match != nil:
			if section, listing = match[1], match[3] != ""; listing {
				d.lists[section] = nil
			} else if !slices.Contains(d.sections, section) {
				d.sections = append(d.sections, section)
			}
		case listing: // an empty remark keeps its place
			d.lists[section] = append(d.lists[section], delimited.Line{Number: i + 1, Text: line})
		default:
			if key, value, ok := strings.Cut(line, "="); ok {
				d.settings[settingKey(section, key)] = strings.TrimSpace(value)
			}
		}
	}
	if listing && err == nil {
		err = fmt.Errorf("it is cut short within the list %s", section)
	}
	return name, recording.InFile(name, err)
}

func (d *document) text(section, name string) string { return d.settings[settingKey(section, name)] }

// number gives 0 for a setting of the data that is not there.
func (d *document) number(name string) float64 {
	value, _ := delimited.Number(d.text(dataSection, name))
	return max(-1e12, min(value, 1e12))
}

// item gives a row of a list, or nothing.
func (d *document) item(list string, row int) string {
	if row < len(d.lists[list]) {
		return d.lists[list][row].Text
	}
	return ""
}

// rows reads the first width numbers of each row of a list.
func (d *document) rows(list string, width int) (rows [][]float64, err error) {
	for _, line := range d.lists[list] {
		if line.Text == "" {
			continue
		}
		row := line.LastNumbers(len(strings.Fields(line.Text)))
		if len(row) < width {
			return nil, fmt.Errorf("in %s, %w", list, line.Bad(fmt.Sprint(width, " numbers")))
		}
		rows = append(rows, row[:width:width])
	}
	return rows, nil
}
