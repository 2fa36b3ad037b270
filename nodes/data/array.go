package data

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
)

// Axis is one axis of an array. It has either Values or Labels.
type Axis struct {
	Name   string
	Unit   string
	Values []float64
	Labels []string
	// Columns describe the positions further, such as the band and scale of
	// each feature. They become columns of the array's table.
	Columns []Column
	// Width is how far each position reaches from its value, if it is a bin.
	Width float64
}

// Len is the number of positions along the axis.
func (a Axis) Len() int { return max(len(a.Values), len(a.Labels)) }

// Equal reports whether two axes have the same name and positions.
func (a Axis) Equal(b Axis) bool {
	return a.Name == b.Name && slices.Equal(a.Values, b.Values) && slices.Equal(a.Labels, b.Labels)
}

// ChannelAxis is the axis "channel", which runs along an Info's Channels.
func ChannelAxis(channels []Channel) Axis {
	return Axis{Name: "channel", Labels: (&Info{Channels: channels}).Names()}
}

// TimeAxis is the axis "time" for n samples from the sample first on.
func TimeAxis(first, n int, rate float64) Axis {
	axis := Axis{Name: "time", Unit: "s", Values: make([]float64, n)}
	for i := range axis.Values {
		axis.Values[i] = float64(first+i) / rate
	}
	return axis
}

// CountAxis labels n positions 0, 1, 2 and so on.
func CountAxis(name string, n int) Axis {
	axis := Axis{Name: name, Labels: make([]string, n)}
	for i := range axis.Labels {
		axis.Labels[i] = strconv.Itoa(i)
	}
	return axis
}

// Size is the number of values in an array with these axes.
func Size(axes []Axis) int {
	size := 1
	for _, axis := range axes {
		size *= axis.Len()
	}
	return size
}

// Array holds values that do not belong to single trials: averages, spectra, maps.
type Array struct {
	// Info describes the axis "channel", if there is one.
	Info
	Axes []Axis
	// Data is stored with the last axis running fastest.
	Data []float32
	// Quantity names the values, and is their column in a table.
	Quantity string
	// Unit is empty if it is the channels' own.
	Unit string
	// Rate is that of the axis "time" of an average of epochs.
	Rate float64
	// Averaged holds, for such an average, the trials in each mean along the
	// axes before "channel". For a mean or difference of means it is the number
	// that would leave as much noise.
	Averaged []float64
	// Lineage lists, for an average, the trials that went into it.
	Lineage Lineage
}

// Table gives one row per value. Those of bad channels are missing.
func (a *Array) Table() *Table {
	table, repeat := &Table{Lineage: a.Lineage}, len(a.Data)
	for _, axis := range a.Axes {
		repeat /= max(1, axis.Len())
		positions := make([]int, len(a.Data))
		for i := range positions {
			positions[i] = i / repeat % axis.Len()
		}
		column := Column{Name: axis.Name, Unit: axis.Unit, Text: axis.Labels, Width: axis.Width}
		if axis.Labels == nil {
			column.Type, column.Numbers = Number, axis.Values
		}
		for _, each := range append([]Column{column}, axis.Columns...) {
			table.Columns = append(table.Columns, each.Take(positions))
		}
	}
	values := Column{Name: a.Quantity, Unit: a.CommonUnit(), Type: Number, Numbers: make([]float64, len(a.Data))}
	if values.Name == "" {
		values.Name = "value"
	}
	var digits []byte
	for i, value := range a.Data {
		// Through text, so that 0.1 does not become 0.10000000149.
		digits = strconv.AppendFloat(digits[:0], float64(value), 'g', -1, 32)
		values.Numbers[i], _ = strconv.ParseFloat(string(digits), 64)
	}
	for i, bad := range a.BadValues() {
		if bad && i < len(values.Numbers) {
			values.Numbers[i] = math.NaN()
		}
	}
	table.Columns = append(table.Columns, values)
	return table
}

// Places has a row for each position along some axes, and a column for each of them.
func Places(axes []Axis) *Table {
	table := (&Array{Axes: axes, Data: make([]float32, Size(axes))}).Table()
	table.Columns = table.Columns[:len(table.Columns)-1]
	return table
}

// DescribeAxes words a shape, such as "channel (64) x time (480)".
func DescribeAxes(axes []Axis) string {
	parts := make([]string, len(axes))
	for i, axis := range axes {
		parts[i] = axis.Name + " (" + strconv.Itoa(axis.Len()) + ")"
	}
	return strings.Join(parts, " x ")
}

// SameAxes names the first difference between the shapes of two things.
func SameAxes(a, b []Axis, nameA, nameB string) error {
	if !slices.EqualFunc(a, b, func(x, y Axis) bool { return x.Name == y.Name }) {
		return engine.Errorf("%s has %s, and %s has %s", nameA, DescribeAxes(a), nameB, DescribeAxes(b))
	}
	for i, x := range a {
		y := b[i]
		if x.Equal(y) {
			continue
		}
		if x.Labels == nil && len(x.Values) > 0 && len(y.Values) > 0 {
			return engine.Errorf("%s has %d %s points from %g %s, and %s has %d from %g %s", nameA, x.Len(), x.Name, x.Values[0], x.Unit, nameB, y.Len(), y.Values[0], y.Unit)
		}
		if at := slices.IndexFunc(x.Labels, func(label string) bool { return !slices.Contains(y.Labels, label) }); at >= 0 {
			return engine.Errorf("%s has the %s %q, which %s lacks", nameA, x.Name, x.Labels[at], nameB)
		}
		if at := slices.IndexFunc(y.Labels, func(label string) bool { return !slices.Contains(x.Labels, label) }); at >= 0 {
			return engine.Errorf("%s has the %s %q, which %s lacks", nameB, y.Name, y.Labels[at], nameA)
		}
		return engine.Errorf("%s and %s have their %ss in different orders", nameA, nameB, x.Name)
	}
	return nil
}
