package data

import "slices"

// Shaped is Epochs or an Array, for the kinds that work on either.
type Shaped interface {
	Tabular
	// Outline describes an Array, or one trial of Epochs, without values.
	Outline() *Array
}

// Outline implements Shaped.
func (a *Array) Outline() *Array {
	out := *a
	out.Data = nil
	return &out
}

// Outline implements Shaped.
func (e *Epochs) Outline() *Array {
	return &Array{Info: e.Info, Axes: e.Axes, Quantity: e.Quantity, Unit: e.Unit}
}

// CommonUnit is the unit of the values, or empty if the channels differ in it.
func (a *Array) CommonUnit() string {
	if a.Unit != "" || len(a.Channels) == 0 || slices.ContainsFunc(a.Channels, func(c Channel) bool { return c.Unit != a.Channels[0].Unit }) {
		return a.Unit
	}
	return a.Channels[0].Unit
}

// Sensed is a value that describes channels: a Signal, Epochs or an Array.
type Sensed interface{ Sensors() *Info }

// Sensors implements Sensed.
func (a *Array) Sensors() *Info { return &a.Info }
