package chart

import (
	"math"
	"strings"
)

// prefix shows an axis in the unit that people read it in.
func (a Axis) prefix() (factor float64, unit string) {
	largest := max(-a.Low, a.High)
	if a.Unit == "s" && largest <= 2 && a.Names == nil {
		return 1e3, "ms"
	}
	base, per, squared := strings.Cut(a.Unit, "²")
	if squared {
		base, largest = strings.Trim(base, "()"), math.Sqrt(largest)
	}
	if factor, unit = usualMultiple(base, largest); !squared {
		return factor, unit
	} else if strings.ContainsAny(unit, " (") { // no plain square, such as decibels of one
		return 1, a.Unit
	} else if strings.Contains(unit, "/") {
		unit = "(" + unit + ")"
	}
	return factor * factor, unit + "²" + per
}

// usualMultiple is µV, fT or fT/cm, unless the numbers would then be unwieldy.
func usualMultiple(unit string, largest float64) (factor float64, shown string) {
	handy := func(factor float64) bool { return largest*factor >= 0.01 && largest*factor < 1e4 }
	switch {
	case unit == "V" && handy(1e6):
		return 1e6, "µV"
	case unit == "T" && handy(1e15):
		return 1e15, "fT"
	case unit == "T/m" && handy(1e13):
		return 1e13, "fT/cm"
	case unit != "V" && unit != "T" && unit != "T/m" && unit != "Am":
		return 1, unit
	}
	factor = 1
	for _, prefix := range []string{"", "m", "µ", "n", "p"} {
		if largest*factor >= 1 {
			return factor, prefix + unit
		}
		factor *= 1e3
	}
	return factor, "f" + unit
}

// Amount words a value in the unit that the axis is shown in.
func (a Axis) Amount(value float64) string {
	factor, unit := a.prefix()
	return strings.TrimSpace(Number(value*factor, 4) + " " + unit)
}

// Round gives the least of 1, 2, 5, 10 and so on, times any power of ten, that holds a value.
func Round(value float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(value)))
	for _, multiple := range []float64{1, 2, 5} {
		if value <= multiple*decade {
			return multiple * decade
		}
	}
	return 10 * decade
}
