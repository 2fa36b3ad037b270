package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// tinySpread lies far below standardised values and shares, and above EEG in volts.
const tinySpread = 1e-3

// typicalSpread is the median standard deviation of the features that vary,
// from a sample of them and of the trials. It is NaN if none does.
func typicalSpread(trials *data.Epochs) float64 {
	const mostTrials, mostFeatures = 32, 256
	step := 1 + trials.Size()/mostFeatures
	features := make([][]float64, (trials.Size()+step-1)/step)
	for i := 0; i < len(trials.Trials); i += 1 + len(trials.Trials)/mostTrials {
		values := trials.At(i, nil)
		for j := range features {
			features[j] = append(features[j], float64(values[j*step]))
		}
	}
	var spreads []float64
	for _, values := range features {
		if spread := stat.PopStdDev(values, nil); spread > 0 {
			spreads = append(spreads, spread)
		}
	}
	if len(spreads) == 0 {
		return math.NaN()
	}
	slices.Sort(spreads)
	return spreads[len(spreads)/2]
}

// warnOfTinyFeatures is for a model with a penalty, and reports whether it warned.
func warnOfTinyFeatures(env *engine.Env, trials *data.Epochs) bool {
	tiny := typicalSpread(trials) < tinySpread
	if tiny {
		env.Warn("the features vary by less than %g, so little that the penalty outweighs them; put `standardize` above this node", tinySpread)
	}
	return tiny
}

// warnOfScale catches samples in volts or teslas, which look like zero to
// freshly drawn weights.
func warnOfScale(env *engine.Env, trials *data.Epochs) {
	peak := 0.0
	for i := 0; i < len(trials.Trials); i += 1 + len(trials.Trials)/8 {
		values := trials.At(i, nil)
		peak = max(peak, float64(slices.Max(values)), -float64(slices.Min(values)))
	}
	if peak < 0.01 || typicalSpread(trials) < tinySpread || peak > 1e4 {
		env.Warn("the network's inputs are far from the size of 1 that it learns well from; put `standardize` above this node")
	}
}
