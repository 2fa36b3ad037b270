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
type tally struct{ observed, slack, less, greater, all float64 }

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
}

func (t *tally) result(statistic, effectSize float64) Result {
	return Result{statistic, nan, effectSize, nan, nan, Tails{t.less / t.all, t.greater / t.all}}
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
	return t.result(stat.Mean(x, nil), OneSampleT(x).EffectSize)
}

// Reassign tests a difference of means by moving values between the groups, in
// all ways or at random as FlipSigns does.
func Reassign(x, y []float64, limit int, random *rand.Rand) Result {
	pool := slices.Concat(x, y)
	t := newTally(floats.Sum(x), pool)
	if combin.LogGeneralizedBinomial(float64(len(pool)), float64(len(x))) <= math.Log(float64(limit)+0.5) {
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
	return t.result(stat.Mean(x, nil)-stat.Mean(y, nil), TwoSampleT(x, y, true).EffectSize)
}
