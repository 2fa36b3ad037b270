package simd

// The kernels here read float32 samples and sum in float64.

// Dot returns the scalar product of samples and weights of the same length.
func Dot(samples []float32, weights []float64) (sum float64) {
	weights = weights[:len(samples)]
	whole := wholeBlocks(len(samples))
	if whole > 0 {
		sum = dotMixed(&samples[0], &weights[0], whole)
	}
	for i := whole; i < len(samples); i++ {
		sum += float64(samples[i]) * weights[i]
	}
	return sum
}

// AddScaled adds factor times samples to dst, which has the same length.
func AddScaled(dst []float64, factor float64, samples []float32) {
	dst = dst[:len(samples)]
	whole := wholeBlocks(len(samples))
	if whole > 0 {
		addScaledMixed(&dst[0], factor, &samples[0], whole)
	}
	for i := whole; i < len(samples); i++ {
		dst[i] += factor * float64(samples[i])
	}
}

func wholeBlocks(n int) int {
	if !accelerated {
		return 0
	}
	return n &^ 15
}
