package stats

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
)

// tally counts the rearrangements whose sum is at most and at least the observed.
type tally struct {
	observed, slack, less, greater, all float64
	lowest, highest                     extreme // lowest holds negated sums
}

// extreme is the greatest sum so far, and how often it came up.
type extreme struct{ sum, count float64 }

func (e *extreme) add(sum, slack float64) {
	if e.count == 0 || sum > e.sum+slack {
		*e = extreme{sum, 1}
	} else if sum >= e.sum-slack {
		e.count++
	}
}

func newTally(observed float64, values []float64) *tally {
	return &tally{observed: observed, slack: 1e-12 * floats.Norm(values, 1)}
}

func (t *tally) add(sum float64) {
	if t.all++; sum <= t.observed+t.slack {
		t.less++
	}
	if sum >= t.observed-t.slack {
		t.greater++
	}
	t.lowest.add(-sum, t.slack)
	t.highest.add(sum, t.slack)
}

func (t *tally) result(statistic, effectSize float64, exact bool) Result {
	result := counted(statistic, effectSize, Tails{t.less / t.all, t.greater / t.all})
	result.Least, result.Drawn = Tails{1 / t.all, 1 / t.all}, !exact
	if exact {
		result.Least = Tails{t.lowest.count / t.all, t.highest.count / t.all}
	}
	return result
}

// FlipSigns tests a mean against 0. It tries all signs if there are at most
// limit ways, and else that many at random beside the observed ones.
func FlipSigns(x []float64, limit int, random *rand.Rand) Result {
	t, exact := newTally(floats.Sum(x), x), math.Exp2(float64(len(x))) <= float64(limit)
	if exact {
		limit = 1<<len(x) - 1
	}
	t.add(t.observed)
	for way := 1; way <= limit; way++ {
		sum, signs := 0.0, uint64(way)
		for i, value := range x {
			if !exact && i%64 == 0 {
				signs = random.Uint64()
			}
			sum += value * (1 - 2*float64(signs>>(i%64)&1))
		}
		t.add(sum)
	}
	return t.result(stat.Mean(x, nil), OneSampleT(x).EffectSize, exact)
}

// Reassign tests a difference of means by moving values between the groups, in
// all ways or at random as FlipSigns does.
func Reassign(x, y []float64, limit int, random *rand.Rand) Result {
	pool := slices.Concat(x, y)
	t := newTally(floats.Sum(x), pool)
	exact := combin.LogGeneralizedBinomial(float64(len(pool)), float64(len(x))) <= math.Log(float64(limit)+0.5)
	if exact {
		for ways, chosen := combin.NewCombinationGenerator(len(pool), len(x)), make([]int, len(x)); ways.Next(); {
			sum := 0.0
			for _, i := range ways.Combination(chosen) {
				sum += pool[i]
			}
			t.add(sum)
		}
	} else {
		t.add(t.observed)
		for range limit {
			random.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
			t.add(floats.Sum(pool[:len(x)]))
		}
	}
	return t.result(stat.Mean(x, nil)-stat.Mean(y, nil), TwoSampleT(x, y, true).EffectSize, exact)
}
