package simd

import "math"

// Drop sets a share of x to zero and scales the rest to keep its mean. Which
// values go depends on the key and their position alone.
func Drop(dst, x []float32, share float64, key uint64) {
	start, mask, threshold, scale := uint32(key), uint32(key>>32), uint32(share*(1<<31)), float32(1/(1-share))
	if vectorized && len(dst) > 0 {
		dropVector(&dst[0], len(dst), first(x, dst), scale, start, mask, threshold)
		return
	}
	for i := range dst {
		// The multipliers are those of Wellons's hash lowbias32.
		h := start + uint32(i)
		h = (h ^ h>>16) * 0x7feb352d
		h = (h ^ h>>15 ^ mask) * 0x846ca68b
		h = (h ^ h>>16) * 0x7feb352d
		if h>>1 < threshold {
			dst[i] = 0
		} else {
			dst[i] = scale * x[i]
		}
	}
}

func wholeVectors(n int) int {
	if !vectorized {
		return 0
	}
	return n &^ 7
}

// AdamStep holds the numbers of one step of Adam (Kingma and Ba 2015), with
// the corrections of bias folded into Rate and Epsilon.
type AdamStep struct {
	// MeanShare is 1 - beta1, and SquareShare 1 - beta2.
	MeanShare, SquareShare float32
	Rate, Epsilon          float32
}

// Adam updates the running moments of a gradient, and then the weights.
func Adam(weights, gradient, mean, square []float32, step *AdamStep) {
	whole := wholeVectors(len(weights))
	if whole > 0 {
		adamVector(&weights[0], whole, first(gradient, weights), first(mean, weights), first(square, weights), step)
	}
	for i := whole; i < len(weights); i++ {
		mean[i] += step.MeanShare * (gradient[i] - mean[i])
		square[i] += step.SquareShare * (gradient[i]*gradient[i] - square[i])
		weights[i] -= step.Rate * mean[i] / (float32(math.Sqrt(float64(square[i]))) + step.Epsilon)
	}
}

// Strip is a series of vectors: number k starts at Data[At+k*Stride]. The
// stride may be negative.
type Strip struct {
	Data       []float32
	At, Stride int
}

// SumProducts adds to dst the elementwise products of count pairs of vectors.
func SumProducts(dst []float32, x, w Strip, count int) {
	if count <= 0 {
		return
	}
	whole := wholeVectors(len(dst))
	if whole > 0 {
		_, _ = first(x.Data[x.At+(count-1)*x.Stride:], dst), first(w.Data[w.At+(count-1)*w.Stride:], dst)
		sumProductsVector(&dst[0], whole, first(x.Data[x.At:], dst), first(w.Data[w.At:], dst), 4*x.Stride, 4*w.Stride, count)
	}
	for i := whole; i < len(dst); i++ {
		var sum float32
		for k := range count {
			sum += x.Data[x.At+k*x.Stride+i] * w.Data[w.At+k*w.Stride+i]
		}
		dst[i] += sum
	}
}
