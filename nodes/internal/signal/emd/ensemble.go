package emd

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"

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
	if deviation == 0 {
		for _, mode := range dst[:modes] {
			clear(mode)
		}
		copy(dst[modes], src)
		return nil
	}
	var sums teamSums
	if err := run.Parallel(min(teams, e.Members), func(_, team int) error {
		sum := blankSum(modes * len(src))
		for member := team; member < e.Members; member += teams {
			// A loop of one gives an interruption its chance between members.
			if err := run.Parallel(1, func(_, _ int) error {
				if e.Noise > 0 && modes <= mostSingleModes {
					addMember[float32](e, &singleSifters, member, *sum, src, mean, deviation)
				} else {
					addMember[float64](e, &doubleSifters, member, *sum, src, mean, deviation)
				}
				return nil
			}); err != nil {
				return err
			}
		}
		sums.add(team, sum)
		return nil
	}); err != nil {
		return err
	}
	total := *sums.sums[0]
	defer spareSums.Put(sums.sums[0])
	const chunk = 1 << 14
	return run.Parallel((len(src)+chunk-1)/chunk, func(_, part int) error {
		for t := part * chunk; t < min((part+1)*chunk, len(src)); t++ {
			rest := float64(src[t])
			for mode := range modes {
				dst[mode][t] = float32(total[mode*len(src)+t] * deviation / float64(e.Members))
				rest -= float64(dst[mode][t])
			}
			dst[modes][t] = float32(rest)
		}
		return nil
	})
}

// teamSums adds up the teams' sums in their order. It does so as soon as it can
// and frees their memory, so that only about one for each core is held.
type teamSums struct {
	mutex sync.Mutex
	// The first holds the total of as many as were added.
	sums  [teams]*[]float64
	added int
}

var spareSums = sync.Pool{New: func() any { return new([]float64) }}

func blankSum(size int) *[]float64 {
	sum := spareSums.Get().(*[]float64)
	*sum = sliceops.Resize(*sum, size)
	clear(*sum)
	return sum
}

func (s *teamSums) add(team int, sum *[]float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.sums[team] = sum; s.added < teams && s.sums[s.added] != nil; s.added++ {
		if s.added > 0 {
			floats.Add(*s.sums[0], *s.sums[s.added])
			spareSums.Put(s.sums[s.added])
			s.sums[s.added] = nil
		}
	}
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
	s.decompose(sum, e.Sifts)
}
