package dsp

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// tileLength keeps a tile of interleaved samples within the L1 cache.
const tileLength = 128

type tile [tileLength]simd.Lanes

var tiles = sync.Pool{New: func() any { return new(tile) }}

// Padding is the number of samples that ZeroPhase mirrors at each end.
func (c Cascade) Padding() int {
	zerosB, zerosA := 0, 0
	for _, s := range c {
		if s.B2 == 0 {
			zerosB++
		}
		if s.A2 == 0 {
			zerosA++
		}
	}
	return 3 * (2*len(c) + 1 - min(zerosB, zerosA))
}

// ZeroPhase filters rows of equal length forward and backward, as SciPy's
// sosfiltfilt does. Rows no longer than Padding are mirrored as far as they go.
func (c Cascade) ZeroPhase(run par.Runner, dst, src [][]float32) error {
	return eachGroup(run, dst, src, func(scratch *tile, dst, src [][]float32) {
		n := len(src[0])
		head, tail := mirrorEnds(src, min(c.Padding(), n-1))
		state := c.steadyState(head[0])
		c.filter(head[:len(head)-1], state, false)
		c.sweep(scratch, dst, src, state, false)
		c.filter(tail[1:], state, false)
		if len(tail) == 1 {
			simd.Interleave(tail, dst, n-1)
		}
		state = c.steadyState(tail[len(tail)-1])
		c.filter(tail[1:], state, true)
		c.sweep(scratch, dst, dst, state, true)
	})
}

// Settling is the number of samples in which the filter's slowest response falls to 1 %.
func (c Cascade) Settling() int { return int(min(c.fading(0.01), math.MaxInt32)) }

// fading is the number of samples in which the slowest response falls to a share.
func (c Cascade) fading(share float64) float64 {
	slowest := 0.0
	for _, s := range c {
		root := cmplx.Sqrt(complex(s.A1*s.A1-4*s.A2, 0))
		slowest = max(slowest, cmplx.Abs(complex(-s.A1, 0)+root)/2, cmplx.Abs(complex(-s.A1, 0)-root)/2)
	}
	return math.Ceil(math.Log(share) / math.Log(slowest))
}

var rowScratches = sync.Pool{New: func() any { return new([]float32) }}

// ZeroPhaseRow is ZeroPhase for a single row, which would fill only one vector
// lane. A long row is cut into a piece for each lane, with margins in which
// the filter's memory fades below the precision of the samples.
func (c Cascade) ZeroPhaseRow(dst, src []float32) {
	const faded = 1e-12
	n, margin := len(src), c.fading(faded)
	if !(margin > 0 && 3*margin < float64(n)) {
		_ = c.ZeroPhase(par.Serial{}, [][]float32{dst}, [][]float32{src}) // only a Runner can fail
		return
	}
	step := (n + simd.Width - 1) / simd.Width
	length := min(n, step+2*int(margin))
	start := func(piece int) int { return max(0, min(n-length, piece*step-int(margin))) }
	pieces, filtered := make([][]float32, (n+step-1)/step), make([][]float32, (n+step-1)/step)
	scratch := rowScratches.Get().(*[]float32)
	defer rowScratches.Put(scratch)
	*scratch = sliceops.Resize(*scratch, len(pieces)*length)
	for i := range pieces {
		pieces[i], filtered[i] = src[start(i):][:length], (*scratch)[i*length:][:length]
	}
	_ = c.ZeroPhase(par.Serial{}, filtered, pieces)
	for i, piece := range filtered {
		copy(dst[i*step:min(n, (i+1)*step)], piece[i*step-start(i):])
	}
}

// Causal filters rows of equal length forward only, starting as if each had
// always been at its first value.
func (c Cascade) Causal(run par.Runner, dst, src [][]float32) error {
	return eachGroup(run, dst, src, func(scratch *tile, dst, src [][]float32) {
		head, _ := mirrorEnds(src, 0)
		c.sweep(scratch, dst, src, c.steadyState(head[0]), false)
	})
}

// eachGroup hands out rows in groups that fill the vector lanes.
func eachGroup(run par.Runner, dst, src [][]float32, work func(scratch *tile, dst, src [][]float32)) error {
	if len(src) == 0 || len(src[0]) == 0 {
		return nil
	}
	return run.Parallel((len(src)+simd.Width-1)/simd.Width, func(_, group int) error {
		scratch := tiles.Get().(*tile)
		defer tiles.Put(scratch)
		*scratch = tile{} // lanes without a row must not hold another signal's NaN or overflow
		first, last := group*simd.Width, min((group+1)*simd.Width, len(src))
		work(scratch, dst[first:last], src[first:last])
		return nil
	})
}

// mirrorEnds extends rows by pad samples, turned about their end points. Head
// ends with the first sample and tail starts with the last.
func mirrorEnds(rows [][]float32, pad int) (head, tail []simd.Lanes) {
	head, tail = make([]simd.Lanes, pad+1), make([]simd.Lanes, pad+1)
	for lane, row := range rows {
		last := len(row) - 1
		for i := range pad + 1 {
			head[pad-i][lane] = 2*float64(row[0]) - float64(row[i])
			tail[i][lane] = 2*float64(row[last]) - float64(row[last-i])
		}
	}
	return head, tail
}

// steadyState is the state after an endless run of the given level.
func (c Cascade) steadyState(level simd.Lanes) []simd.SectionState {
	state := make([]simd.SectionState, len(c))
	for i, s := range c {
		gain := (s.B0 + s.B1 + s.B2) / (1 + s.A1 + s.A2)
		for lane, x := range level {
			state[i][0][lane], state[i][1][lane], level[lane] = (gain-s.B0)*x, (s.B2-s.A2*gain)*x, gain*x
		}
	}
	return state
}

func (c Cascade) filter(samples []simd.Lanes, state []simd.SectionState, backward bool) {
	simd.Biquads(samples, c, state, backward)
}

func (c Cascade) sweep(scratch *tile, dst, src [][]float32, state []simd.SectionState, backward bool) {
	n := len(src[0])
	for done := 0; done < n; done += tileLength {
		samples, start := scratch[:min(tileLength, n-done)], done
		if backward {
			start = n - done - len(samples)
		}
		simd.Interleave(samples, src, start)
		c.filter(samples, state, backward)
		simd.Deinterleave(dst, start, samples)
	}
}
