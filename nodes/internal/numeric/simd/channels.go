package simd

import (
	"sync"

	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// MixRows is the number of rows that MixFour makes at once.
const MixRows = 4

// MixFour sets the first samples of four rows to weighted sums of the rows of
// src, and returns how many: whole blocks, as AddScaled would sum them. The
// weights are stored by rows, len(src) to a row.
func MixFour(dst [][]float32, weights []float64, src [][]float32) (done int) {
	if done = wholeBlocks(len(src[0])); done == 0 {
		return 0
	}
	for _, row := range src {
		_ = row[done-1]
	}
	mixFour(fourRows(dst, 0, done), &weights[:MixRows*len(src)][0], &src[0], len(src), done)
	return done
}

var scatterScratches = sync.Pool{New: func() any { return new([]float64) }}

// Scatter gives X Xᵀ, by rows, where the rows of X are samples. It computes one
// triangle, and packs nothing. An element depends on its two rows alone.
func Scatter(rows [][]float32) []float64 {
	const chunk = 512
	n, tall, across := len(rows), 4, 3
	if wide {
		tall, across = 8, 6
	}
	padded := n + tall - 1
	product, scratch := make([]float64, n*n), scatterScratches.Get().(*[]float64)
	defer scatterScratches.Put(scratch)
	for start := 0; start < len(rows[0]); start += chunk {
		length := min(chunk, len(rows[0])-start)
		depth := (length + 3) &^ 3
		stride := depth&^7 + 8 // no power of two, at which the rows would share cache sets
		*scratch = sliceops.Resize(*scratch, padded*stride)
		x := *scratch
		for i, row := range rows {
			widen(x[i*stride:][:depth], row[start:][:length], &rows[min(i+2, n-1)][start])
		}
		clear(x[n*stride:])
		var block [48]float64
		for i := 0; i < n; i += tall {
			for j := 0; j < min(n, i+tall); j += across {
				if wide {
					dotEightBySix(&block, &x[i*stride], &x[j*stride], 8*stride, depth)
				} else {
					dotBlock((*[12]float64)(block[:]), x[i*stride:], x[j*stride:], stride, depth)
				}
				for b := range min(across, n-j) {
					to := product[(j+b)*n+i:]
					for a, sum := range block[b*tall:][:min(tall, n-i)] {
						to[a] += sum
					}
				}
			}
		}
	}
	for i := range n {
		for j := range i {
			product[i*n+j] = product[j*n+i]
		}
	}
	return product
}

// widen converts samples, and fills the rest of dst with zeros. Meanwhile it
// fetches a later row, which the processor cannot foresee.
func widen(dst []float64, samples []float32, later *float32) {
	whole := 0
	if accelerated && len(samples) >= 4 {
		whole = len(samples) &^ 3
		widenFours(&dst[0], &samples[0], later, whole)
	}
	clear(dst[whole:])
	for i := whole; i < len(samples); i++ {
		dst[i] = float64(samples[i])
	}
}

// dotBlock sets block[4*j+i] to the scalar product of row i of a and row j of b.
func dotBlock(block *[12]float64, a, b []float64, stride, depth int) {
	_, _ = a[3*stride+depth-1], b[2*stride+depth-1]
	if accelerated {
		dotFourByThree(block, &a[0], &b[0], 8*stride, depth)
		return
	}
	for j := range 3 {
		var s0, s1, s2, s3 float64
		a0, a1, a2, a3 := a[:depth], a[stride:][:depth], a[2*stride:][:depth], a[3*stride:][:depth]
		for k, y := range b[j*stride:][:depth] {
			s0, s1, s2, s3 = s0+a0[k]*y, s1+a1[k]*y, s2+a2[k]*y, s3+a3[k]*y
		}
		block[4*j], block[4*j+1], block[4*j+2], block[4*j+3] = s0, s1, s2, s3
	}
}

// Rotate turns each pair (upper[j], lower[j]) in its plane.
func Rotate(upper, lower []float64, cos, sin float64) {
	lower = lower[:len(upper)]
	whole := 0
	if accelerated && len(upper) >= 4 {
		whole = len(upper) &^ 3
		rotateFours(&upper[0], &lower[0], whole, cos, sin)
	}
	for j := whole; j < len(upper); j++ {
		upper[j], lower[j] = cos*upper[j]+sin*lower[j], cos*lower[j]-sin*upper[j]
	}
}

// SubtractProducts takes a*x[j] + b*y[j] from each dst[j].
func SubtractProducts(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	whole := 0
	if accelerated && len(dst) >= 4 {
		whole = len(dst) &^ 3
		subtractFours(&dst[0], &x[0], &y[0], whole, a, b)
	}
	for j := whole; j < len(dst); j++ {
		dst[j] -= a*x[j] + b*y[j]
	}
}
