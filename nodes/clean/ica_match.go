package clean

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// match is the channel of drop_like that a component resembles most.
type match struct {
	channel     string
	correlation float64
	dropped     bool
}

// match correlates each component with the channels like.
func (u *unmix) match(env *engine.Env, solution *unmixing, channels, like []int) ([]match, error) {
	matches := slices.Repeat([]match{{correlation: math.NaN()}}, len(solution.Filters))
	if len(like) == 0 {
		return matches, nil
	}
	seen, names := fittable(env, u.Input, slices.Concat(channels, like)), sliceops.Take(u.Input.Sensors().Names(), like)
	data.WarnOfFlat(env, seen, like, "no component can resemble them")
	correlations, err := correlate(env, seen, solution, channels, like, u.Low, 0)
	if err != nil {
		return nil, err
	}
	threshold, strongest := *cmp.Or(u.Threshold, new(0.6)), 0.0
	for j, own := range correlations {
		for i, r := range own {
			if j == 0 || math.Abs(r) > math.Abs(matches[i].correlation) {
				matches[i], strongest = match{names[j], r, math.Abs(r) >= threshold}, max(strongest, math.Abs(r))
			}
		}
	}
	// A channel near the eyes also picks up the brain, so a blink may correlate little with it.
	const blinkLow, blinkHigh = 1, 10 // Hz
	if u.Threshold == nil && strongest < threshold && u.Input.SampleRate() > 2*blinkHigh {
		if correlations, err = correlate(env, seen, solution, channels, like, blinkLow, blinkHigh); err != nil {
			return nil, err
		}
		component, best := 0, match{}
		for j, own := range correlations {
			if i, found := outlier(own); found && math.Abs(own[i]) > math.Abs(best.correlation) {
				component, best = i, match{names[j], own[i], true}
			}
		}
		if best.dropped {
			matches[component] = best
		}
	}
	if !slices.ContainsFunc(matches, func(m match) bool { return m.dropped }) {
		env.Warn("no component correlates with %s by %g; the best reaches %.2f", engine.QuoteAll(names), threshold, strongest)
	}
	return matches, nil
}

// outlier finds the correlation whose size lies three standard deviations above
// the sizes of the others, unless it is slight all the same.
func outlier(correlations []float64) (at int, found bool) {
	const slight, fewest = 0.3, 6
	sizes := make([]float64, len(correlations))
	for i, r := range correlations {
		sizes[i] = math.Abs(r)
	}
	at = floats.MaxIdx(sizes)
	largest := sizes[at]
	mean, deviation := stat.MeanStdDev(slices.Delete(sizes, at, at+1), nil)
	return at, len(correlations) >= fewest && largest >= slight && largest > mean+3*deviation
}

// correlate gives, for each of the channels like, its correlation with each
// component within a band. That of a flat channel is 0.
func correlate(env *engine.Env, seen data.Series, solution *unmixing, channels, like []int, low, high float64) (correlations [][]float64, err error) {
	rows, err := joined(env, seen, slices.Concat(channels, like), low, high)
	if err != nil {
		return nil, err
	}
	count := len(solution.Filters)
	sources := recording.NewRows(count, len(rows[0]))
	linalg.Mix(sources, slices.Concat(solution.Filters...), rows[:len(channels)])
	all := linalg.Correlations(slices.Concat(sources, rows[len(channels):]))
	for i, r := range all {
		if math.IsNaN(r) {
			all[i] = 0
		}
	}
	for j := range like {
		correlations = append(correlations, all[(count+j)*(count+len(like)):][:count])
	}
	return correlations, nil
}
