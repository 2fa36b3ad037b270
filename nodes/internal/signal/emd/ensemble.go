package emd

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// Ensemble describes a decomposition. One member without noise is plain EMD.
type Ensemble struct {
	Members, Sifts int
	// Noise is the standard deviation added, as a share of the series'.
	Noise float64
	// Random gives a member's generator.
	Random func(member int) *rand.Rand
}

const (
	// teams is the number of partial sums. It is fixed, so that the order of
	// summation does not depend on the cores.
	teams = 8
	// Sifting in float32 is faster, but its rounding now and then moves an
	// extremum by a sample. That is lost in an ensemble's noise, up to this
	// many modes; slower ones have peaks so flat that it would add extrema.
	mostSingleModes = 7
)

// ErrNotFinite reports a series that cannot be sifted.
var ErrNotFinite = errors.New("it holds NaN or infinite samples")

var singleSifters, doubleSifters sync.Pool

// Decompose fills the rows of dst with the modes, fastest first, and the last
// row with what remains of src. A constant is all remainder.
func (e Ensemble) Decompose(run par.Runner, dst [][]float32, src []float32) error {
	var mean, variance float64
	for _, value := range src {
		mean += float64(value)
	}
	mean /= float64(len(src))
	for _, value := range src {
		variance += (float64(value) - mean) * (float64(value) - mean)
	}
	deviation, modes := math.Sqrt(variance/float64(len(src))), len(dst)-1
	if math.IsNaN(deviation) || math.IsInf(deviation, 0) {
		return ErrNotFinite
	}
	var sums [][]float64
	if deviation > 0 {
		sums = make([][]float64, min(teams, e.Members))
	}
	if err := run.Parallel(len(sums), func(_, team int) error {
		sums[team] = make([]float64, modes*len(src))
		for member := team; member < e.Members; member += len(sums) {
			// A loop of one gives an interruption its chance between members.
			if err := run.Parallel(1, func(_, _ int) error {
				if e.Noise > 0 && modes <= mostSingleModes {
					addMember[float32](e, &singleSifters, member, sums[team], src, mean, deviation)
				} else {
					addMember[float64](e, &doubleSifters, member, sums[team], src, mean, deviation)
				}
				return nil
			}); err != nil {
				return err
			}
		}
		return nil
	}); err != nil {
		return err
	}
	const chunk = 1 << 14
	return run.Parallel((len(src)+chunk-1)/chunk, func(_, part int) error {
		for t := part * chunk; t < min((part+1)*chunk, len(src)); t++ {
			rest := float64(src[t])
			for mode := range modes {
				total := 0.0
				for _, sum := range sums {
					total += sum[mode*len(src)+t]
				}
				dst[mode][t] = float32(total * deviation / float64(e.Members))
				rest -= float64(dst[mode][t])
			}
			dst[modes][t] = float32(rest)
		}
		return nil
	})
}

// addMember sifts the standardised series, which keeps an offset, or a unit
// as small as the tesla, from costing float32 its precision.
func addMember[T simd.Float](e Ensemble, pool *sync.Pool, member int, sum []float64, src []float32, mean, deviation float64) {
	s, ok := pool.Get().(*sifter[T])
	if !ok {
		s = &sifter[T]{}
	}
	defer pool.Put(s)
	s.rest = sliceops.Resize(s.rest, len(src))
	random, scale := e.Random(member), 1/deviation
	for t, value := range src {
		standard := (float64(value) - mean) * scale
		if e.Noise > 0 {
			standard += e.Noise * random.NormFloat64()
		}
		s.rest[t] = T(standard)
	}
	s.decompose(len(sum)/len(src), e.Sifts, func(mode int, values []T) {
		own := sum[mode*len(src):][:len(values)]
		for t, value := range values {
			own[t] += float64(value)
		}
	})
}
