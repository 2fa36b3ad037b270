package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
)

// Design is an experiment. Cells are numbered with the last factor
// running fastest.
type Design struct {
	// Between and Within give each factor's number of levels.
	Between, Within []int
	// Values holds, for each cell of the between factors, its subjects, each
	// with a value for each cell of the within factors. Where their numbers
	// differ, the tests are those of unweighted means (type III).
	Values [][][]float64
}

// Effect is a row of an analysis of variance.
type Effect struct {
	// Factors are numbered with the between factors first.
	Factors           []int
	F, DF, ErrorDF, P float64
	// Epsilon is that of Greenhouse and Geisser, and CorrectedP uses it.
	Epsilon, CorrectedP float64
	PartialEtaSquared   float64
}

// contrasts gives orthonormal columns that span an effect over the cells of
// some factors: Helmert contrasts for those whose bit is set, else the mean.
func contrasts(levels []int, set int) *mat.Dense {
	all := mat.NewDense(1, 1, []float64{1})
	for factor, k := range levels {
		own := mat.NewDense(k, 1, slices.Repeat([]float64{1 / math.Sqrt(float64(k))}, k))
		if set>>factor&1 == 1 {
			own = mat.NewDense(k, k-1, nil)
			for j := 1; j < k; j++ {
				weight := 1 / math.Sqrt(float64(j*(j+1)))
				for i := range j {
					own.Set(i, j-1, weight)
				}
				own.Set(j, j-1, -float64(j)*weight)
			}
		}
		var product mat.Dense
		product.Kronecker(all, own)
		all = &product
	}
	return all
}

// UntestedEffects lists the main effects of some factors and then their
// interactions, with NaN for all figures.
func UntestedEffects(factors int) (effects []Effect) {
	for set := 1; set < 1<<factors; set++ {
		effect := Effect{nil, nan, nan, nan, nan, nan, nan, nan}
		for factor := range factors {
			if set>>factor&1 == 1 {
				effect.Factors = append(effect.Factors, factor)
			}
		}
		effects = append(effects, effect)
	}
	slices.SortStableFunc(effects, func(a, b Effect) int { return len(a.Factors) - len(b.Factors) })
	return effects
}

// Effects tests the effects that UntestedEffects lists.
func (d Design) Effects() []Effect {
	effects := UntestedEffects(len(d.Between) + len(d.Within))
	for i, untested := range effects {
		set := 0
		for _, factor := range untested.Factors {
			set |= 1 << factor
		}
		effects[i] = d.effect(contrasts(d.Between, set), contrasts(d.Within, set>>len(d.Between)))
		effects[i].Factors = untested.Factors
	}
	return effects
}

// effect turns each subject's values into scores on the within contrasts, and
// tests the between contrasts of their cell means against their scatter.
func (d Design) effect(between, within *mat.Dense) Effect {
	cells, width := within.Dims()
	groups, betweenDF := between.Dims()
	total, size, shares := 0, 0.0, mat.NewDense(groups, groups, nil)
	means, scatter := mat.NewDense(len(d.Values), width, nil), mat.NewDense(width, width, nil)
	for group, subjects := range d.Values {
		n := len(subjects)
		total += n
		shares.Set(group, group, 1/float64(n))
		values := mat.NewDense(n, cells, slices.Concat(subjects...))
		scores := linalg.Mul(values, within)
		for j := range width {
			means.Set(group, j, mat.Sum(scores.ColView(j))/float64(n))
		}
		scores.Apply(func(_, j int, score float64) float64 { return score - means.At(group, j) }, scores)
		scatter.Add(scatter, linalg.Mul(scores.T(), scores))
		size += math.Pow(mat.Norm(values, 2), 2)
	}
	// The general linear hypothesis: trace((C'M)' (C' diag(1/n) C)^-1 (C'M)).
	var weighted mat.Dense
	estimates := linalg.Mul(between.T(), means)
	_ = weighted.Solve(linalg.Mul(between.T(), shares, between), estimates) // it is positive definite
	explained, residual := mat.Trace(linalg.Mul(estimates.T(), &weighted)), mat.Trace(scatter)
	if residual <= 1e-26*size {
		residual = nan // only rounding is left
	}
	e := Effect{DF: float64(betweenDF * width), ErrorDF: float64((total - groups) * width), PartialEtaSquared: explained / (explained + residual)}
	e.F = explained / e.DF / (residual / e.ErrorDF)
	e.Epsilon = min(1, math.Pow(residual/mat.Norm(scatter, 2), 2)/float64(width))
	e.P, e.CorrectedP = fTail(e.F, e.DF, e.ErrorDF), fTail(e.F, e.Epsilon*e.DF, e.Epsilon*e.ErrorDF)
	return e
}

func fTail(f, df, errorDF float64) float64 {
	if math.IsNaN(f) {
		return nan
	}
	return mathext.RegIncBeta(errorDF/2, df/2, errorDF/(errorDF+df*f))
}

// ObservedPower is the chance of an F beyond the critical one, if the
// noncentrality is DF times the observed F. The noncentral distribution is a
// Poisson mixture of beta distributions.
func (e Effect) ObservedPower(alpha float64) float64 {
	half := e.DF * e.F / 2
	switch {
	case math.IsNaN(half):
		return nan
	case half == 0:
		return alpha
	}
	critical := mathext.InvRegIncBeta(e.DF/2, e.ErrorDF/2, 1-alpha)
	miss, reach := 0.0, 10*math.Sqrt(half)+20
	for j := max(0, math.Floor(half-reach)); j < half+reach; j++ {
		below := mathext.RegIncBeta(e.DF/2+j, e.ErrorDF/2, critical)
		if below < 1e-17 {
			break
		}
		miss += distuv.Poisson{Lambda: half}.Prob(j) * below
	}
	return 1 - miss
}
