// Package stats holds statistical tests on plain slices.
package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Tails are the probabilities, without an effect, of a result at most and at
// least as large as the observed one.
type Tails struct{ Less, Greater float64 }

// P gives the p-value for the alternative "less" or "greater", or else the
// two-sided one.
func (t Tails) P(alternative string) float64 {
	switch alternative {
	case "less":
		return min(1, t.Less)
	case "greater":
		return min(1, t.Greater)
	}
	return min(1, 2*t.Less, 2*t.Greater)
}

// Result is the outcome of a test. What does not apply is NaN.
type Result struct {
	Statistic, DF, EffectSize float64
	// Low and High bound the 95 % confidence interval of the estimate.
	Low, High float64
	Tails
	// Least are the tails of the most extreme result that could have come out.
	// They are 0 unless the test counts rearrangements.
	Least Tails
	// Drawn is true if only some of the rearrangements were tried.
	Drawn bool
}

// Untested is the result of a test that cannot be made.
func Untested() Result {
	return Result{Statistic: nan, DF: nan, EffectSize: nan, Low: nan, High: nan, Tails: Tails{nan, nan}}
}

// counted is the result of a test without degrees of freedom or an interval.
func counted(statistic, effectSize float64, tails Tails) Result {
	return Result{Statistic: statistic, DF: nan, EffectSize: effectSize, Low: nan, High: nan, Tails: tails}
}

var nan = math.NaN()

func studentTails(t, df float64) Tails {
	if math.IsNaN(t) || !(df > 0) {
		return Tails{nan, nan}
	}
	far := mathext.RegIncBeta(df/2, 0.5, df/(df+t*t)) / 2
	if t < 0 {
		return Tails{far, 1 - far}
	}
	return Tails{1 - far, far}
}

// Margin is half the width of the 95 % confidence interval of an estimate with
// some standard error.
func Margin(standardError, df float64) float64 {
	if !(df > 0) {
		return nan
	}
	return standardError * distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(0.975)
}

func student(estimate, standardError, df, deviation float64) Result {
	// Rounding alone leaves some spread in values that are all the same.
	if !(standardError > 1e-13*math.Abs(estimate)) {
		result := Untested()
		result.DF = df
		return result
	}
	t, margin := estimate/standardError, Margin(standardError, df)
	return Result{Statistic: t, DF: df, EffectSize: estimate / deviation, Low: estimate - margin, High: estimate + margin, Tails: studentTails(t, df)}
}

// OneSampleT tests a mean against 0. The effect size is Cohen's d.
func OneSampleT(x []float64) Result {
	mean, deviation := stat.MeanStdDev(x, nil)
	return student(mean, deviation/math.Sqrt(float64(len(x))), float64(len(x)-1), deviation)
}

// TwoSampleT is Student's test if the variances are taken to be equal, and
// else Welch's. The effect size is Cohen's d with the pooled deviation.
func TwoSampleT(x, y []float64, equalVariances bool) Result {
	meanX, varX := stat.MeanVariance(x, nil)
	meanY, varY := stat.MeanVariance(y, nil)
	nx, ny := float64(len(x)), float64(len(y))
	pooled := math.Sqrt(((nx-1)*varX + (ny-1)*varY) / (nx + ny - 2))
	if equalVariances {
		return student(meanX-meanY, pooled*math.Sqrt(1/nx+1/ny), nx+ny-2, pooled)
	}
	a, b := varX/nx, varY/ny
	return student(meanX-meanY, math.Sqrt(a+b), (a+b)*(a+b)/(a*a/(nx-1)+b*b/(ny-1)), pooled)
}

// CellContrast tests a weighted sum of the cells' means against 0, with the
// variance pooled within the cells. The effect size is Cohen's d with that.
func CellContrast(cells [][]float64, weights []float64) (estimate float64, result Result) {
	var squares, df, spread float64
	for i, cell := range cells {
		mean, n := stat.Mean(cell, nil), float64(len(cell))
		for _, value := range cell {
			squares += (value - mean) * (value - mean)
		}
		estimate, df, spread = estimate+weights[i]*mean, df+n-1, spread+weights[i]*weights[i]/n
	}
	deviation := math.Sqrt(squares / df)
	return estimate, student(estimate, deviation*math.Sqrt(spread), df, deviation)
}

// Pearson tests a correlation; its interval comes from Fisher's z.
func Pearson(x, y []float64) Result {
	r, df := max(-1, min(1, stat.Correlation(x, y, nil))), float64(len(x)-2)
	margin := distuv.UnitNormal.Quantile(0.975) / math.Sqrt(df-1)
	return Result{Statistic: r, DF: df, EffectSize: r, Low: math.Tanh(math.Atanh(r) - margin), High: math.Tanh(math.Atanh(r) + margin), Tails: studentTails(r*math.Sqrt(df/(1-r*r)), df)}
}

// Correct adjusts a family of p-values by "bonferroni", "holm" or "fdr"
// (Benjamini and Hochberg), and otherwise copies them. NaN stays out of it.
func Correct(p []float64, method string) []float64 {
	corrected, order := slices.Clone(p), []int{}
	for i := range p {
		if !math.IsNaN(p[i]) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	m, rising, falling := len(order), 0.0, 1.0
	for rank, i := range order {
		switch method {
		case "bonferroni":
			corrected[i] = min(1, p[i]*float64(m))
		case "holm":
			rising = max(rising, min(1, p[i]*float64(m-rank)))
			corrected[i] = rising
		case "fdr":
			last := order[m-1-rank]
			falling = min(falling, p[last]*float64(m)/float64(m-rank))
			corrected[last] = falling
		}
	}
	return corrected
}
