package statistics

import (
	"fmt"
	"math"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// family is embedded by the kinds whose rows form one family of tests.
type family struct {
	Alternative string `arg:"alternative" default:"two-sided" choices:"two-sided,greater,less" doc:"The direction that counts as an effect."`
	Correction  string `arg:"correction" default:"holm" choices:"holm,bonferroni,fdr,none" doc:"How p_corrected allows for all the rows of the result; fdr is Benjamini and Hochberg's."`
}

const usualLevel = 0.05

// warnOfReach tells of the tests that could not be significant even if every
// one of the family came out as extreme as it can, since their large p-values
// would be read as the absence of an effect.
func (f family) warnOfReach(env *engine.Env, results []stats.Result) {
	least, tests := make([]float64, len(results)), 0
	for i, r := range results {
		if least[i] = math.NaN(); !math.IsNaN(r.Less) {
			least[i] = r.Least.P(f.Alternative)
			tests++
		}
	}
	hopeless, best, drawn := 0, 1.0, true
	for i, p := range stats.Correct(least, f.Correction) {
		if p > usualLevel*(1+1e-9) {
			hopeless, best, drawn = hopeless+1, min(best, p), drawn && results[i].Drawn
		}
	}
	if hopeless == 0 {
		return
	}
	remedy, divisor := "that takes more values", 1
	if f.Correction == "holm" || f.Correction == "bonferroni" {
		divisor = tests
	}
	if drawn {
		tails := stats.Tails{Less: 0.5, Greater: 0.5}.P(f.Alternative) * 2
		remedy = fmt.Sprintf("that takes at least %.0f permutations, and enough values for as many", tails*float64(divisor)/usualLevel)
	}
	if divisor > 1 {
		remedy += `, or fewer tests, or correction = "fdr"`
	}
	env.Warn("in %d of %d tests p_corrected can never reach %g, however large the effect: the least possible is %.3g; %s", hopeless, tests, usualLevel, best, remedy)
}
