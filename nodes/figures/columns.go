package figures

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

var usualLabels = map[string]string{"erd": "ERD/ERS", "psd": "Power density", "auc": "AUC", "p_value": "p", "sd": "SD", "sem": "SEM"}

// label words a column's name.
func (d *drawing) label(name string) string {
	own := d.Rename[name]
	for _, key := range slices.Sorted(maps.Keys(d.Rename)) {
		if column := d.table.Column(key); own == "" && column != nil && column.Name == name {
			own = d.Rename[key]
		}
	}
	if own = cmp.Or(own, usualLabels[name]); own != "" || name == "" {
		return own
	}
	first, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first)) + strings.ReplaceAll(name[size:], "_", " ")
}

// valueLabel words a cell for a title or a legend, where a bare number would say nothing.
func (d *drawing) valueLabel(column *data.Column, value string) string {
	text := d.slotLabel(column, value)
	if _, err := strconv.ParseFloat(value, 64); err != nil || d.Rename[value] != "" {
		return text
	} else if column.Unit != "" {
		return text + " " + column.Unit
	}
	return d.label(column.Name) + " " + text
}

func (d *drawing) slotLabel(column *data.Column, value string) string {
	const longest = 40
	if number, err := strconv.ParseFloat(value, 64); err == nil && column.Type == data.Number {
		if column.Width > 0 {
			return cmp.Or(d.Rename[value], chart.Number(number, 4)+" to "+chart.Number(math.Round((number+column.Width)*1e9)/1e9, 4))
		}
		return cmp.Or(d.Rename[value], chart.Number(number, 5))
	}
	if letters := []rune(value); len(letters) > longest {
		return cmp.Or(d.Rename[value], string(letters[:longest-1])+"…")
	}
	return cmp.Or(d.Rename[value], value)
}

// placing puts the rows of a table along an axis.
type placing struct {
	column *data.Column
	levels []string
	codes  []int
	// numbers holds the levels in rising order, if they are all numbers.
	numbers []float64
}

func (d *drawing) place(arg, name string) (placing, error) {
	if name == "" {
		return placing{}, engine.BadArg(arg, "a plot of the type %q needs %s", d.Type, arg).Fix("Set it to one of %s.", engine.QuoteAll(d.table.Names()))
	}
	column, err := d.table.Find(arg, name)
	if err != nil {
		return placing{}, err
	}
	levels, codes := column.Levels()
	numbers, notNumbers := (&data.Column{Text: levels}).Floats(arg)
	numeric, order := notNumbers == nil && !floats.HasNaN(numbers), make([]int, len(levels))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		if numeric {
			return cmp.Compare(numbers[a], numbers[b])
		}
		if name == "label" || name == "predicted" { // trials come in a random order
			return cmp.Or(d.rank(levels[a])-d.rank(levels[b]), engine.CompareNatural(levels[a], levels[b]))
		}
		return d.rank(levels[a]) - d.rank(levels[b])
	})
	p, moved := placing{column: column, codes: codes}, make([]int, len(levels))
	for to, from := range order {
		if moved[from], p.levels = to, append(p.levels, levels[from]); numeric {
			p.numbers = append(p.numbers, numbers[from]+column.Width/2) // a bin is drawn at its middle
		}
	}
	for row, code := range codes {
		codes[row] = moved[code]
	}
	return p, nil
}

// namedAxis gives each level a slot.
func (d *drawing) namedAxis(arg string, p placing) (chart.Axis, error) {
	if len(p.levels) > mostSlots {
		return chart.Axis{}, engine.BadArg(arg, "the column %q has %d different values", p.column.Name, len(p.levels)).Fix(`Keep at most %d with `+"`rows`"+`, or draw a "line".`, mostSlots)
	}
	names := make([]string, len(p.levels))
	for i, level := range p.levels {
		names[i] = d.slotLabel(p.column, level)
	}
	axis := chart.NamedAxis(d.label(p.column.Name), names)
	if p.column.Unit != "" {
		axis.Label += " (" + p.column.Unit + ")"
	}
	return axis, nil
}

// lastAxis names an array's axis, counted from the end, as a default for x or y.
func (d *drawing) lastAxis(back int) string {
	if shaped, ok := d.Input[0].Value.(data.Shaped); ok {
		if axes := shaped.Outline().Axes; len(axes) > back {
			return axes[len(axes)-1-back].Name
		}
	}
	return ""
}

// measure reads a column of values, and makes its axis without a range.
func (d *drawing) measure(arg, name string) ([]float64, chart.Axis, error) {
	column, err := data.ValueColumn(d.Input[0].Value.(data.Tabular), d.table, arg, name)
	if err != nil {
		return nil, chart.Axis{}, err
	}
	axis := d.limited(chart.NewAxis(d.label(column.Name), column.Unit))
	values, err := column.Floats(arg)
	if axis.Fixed && slices.ContainsFunc(values, func(v float64) bool { return v < axis.Low || v > axis.High }) {
		d.say("Some values lie beyond the scale.")
	}
	if axis.Log && slices.ContainsFunc(values, func(v float64) bool { return v <= 0 }) {
		d.say("Values of zero or less lie beyond the logarithmic scale.")
	}
	return values, axis, err
}

// running is a mean and a spread, by Welford's updates. It passes over NaN.
type running struct{ n, mean, squares float64 }

func (r *running) add(value float64) {
	if !math.IsNaN(value) {
		step := value - r.mean
		r.n++
		r.mean += step / r.n
		r.squares += step * (value - r.mean)
	}
}

func (r running) value() float64 {
	if r.n == 0 {
		return math.NaN()
	}
	return r.mean
}

// counts words how many rows went into each mean.
type counts struct{ least, most float64 }

func (c *counts) add(n float64) {
	if n > 0 {
		c.least, c.most = min(cmp.Or(c.least, n), n), max(c.most, n)
	}
}

func (c counts) String() string {
	if c.least == c.most {
		return fmt.Sprintf("n = %.0f", c.most)
	}
	return fmt.Sprintf("n = %.0f to %.0f", c.least, c.most)
}

// share gives all axes the range that covers them, if the panels share one.
func (d *drawing) share(axes []*chart.Axis) {
	for _, axis := range axes {
		if d.Shared {
			axes[0].Cover(axis.Low, axis.High)
		}
	}
	for _, axis := range axes {
		if d.Shared {
			*axis = *axes[0]
		}
	}
}
