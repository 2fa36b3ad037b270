package data

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// CheckInterval checks the arguments from and to.
func CheckInterval(from, to float64) error {
	if from >= to {
		return engine.BadArg("to", "to (%g s) is not after from (%g s)", to, from).Fix("Times are in seconds, and from comes first.")
	}
	return nil
}

// CheckBand checks the arguments low and high, either of which may be nil,
// against each other and, unless it is 0, against a sampling rate.
func CheckBand(low, high *float64, rate float64) error {
	if low != nil && high != nil && *low >= *high {
		return engine.BadArg("low", "low (%g Hz) is not below high (%g Hz)", *low, *high).Fix("Swap them, or change one.")
	}
	arg, edge := "high", high
	if high == nil {
		arg, edge = "low", low
	}
	if edge != nil && rate > 0 && *edge >= rate/2 {
		return engine.BadArg(arg, "%g Hz is not below half the sampling rate (%g Hz)", *edge, rate/2).
			Fix("Choose a frequency below the Nyquist frequency of %g Hz.", rate/2)
	}
	return nil
}

// Window gives the positions, half open, of the interval from..to on a time
// axis, or an error at arg if it is empty or reaches outside.
func Window(time Axis, rate, from, to float64, arg string) (start, end int, err error) {
	first := Sample(time.Values[0], rate)
	// Bins start wherever the first did, which need not be a multiple of their width.
	shift := time.Values[0] - float64(first)/rate
	if math.Abs(shift*rate) < 1e-6 {
		shift = 0
	}
	start, end = Sample(from-shift, rate)-first, Sample(to-shift, rate)-first
	if start < 0 || end > time.Len() || start >= end {
		return 0, 0, engine.BadArg(arg, "%g to %g s is not a stretch of the epochs, which run from %g to %g s", from, to, time.Values[0], time.Values[0]+float64(time.Len())/rate).
			Fix("Choose times within them, the earlier first, or cut longer epochs.")
	}
	return start, end, nil
}

// ChooseTwo finds the arguments first and second among the values of something.
// Either may be empty if there are only two; first is then the earlier.
func ChooseTwo(name string, values []string, first, second string) (a, b int, err error) {
	a, b = slices.Index(values, first), slices.Index(values, second)
	switch {
	case first != "" && a < 0:
		return 0, 0, engine.BadArg("first", "%s has no value %q here", name, first).Fix("%s", engine.Suggest(first, values))
	case second != "" && b < 0:
		return 0, 0, engine.BadArg("second", "%s has no value %q here", name, second).Fix("%s", engine.Suggest(second, values))
	case first != "" && first == second:
		return 0, 0, engine.BadArg("second", "first and second are both %q", first).Fix("Name two of %s.", engine.QuoteAll(values))
	case first != "" && second != "":
		return a, b, nil
	case len(values) != 2:
		return 0, 0, engine.BadArg("second", "two values of %s are needed, and there are %d: %s", name, len(values), engine.QuoteAll(values)).Fix("Name them in first and second.")
	case second != "":
		return 1 - b, b, nil
	}
	return max(a, 0), 1 - max(a, 0), nil
}
