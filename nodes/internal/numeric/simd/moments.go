package simd

import "math"

// CountBeyond counts the samples, given by their means m and mean squares s,
// for which m is not negative and m² is at least bound times the variance s-m².
func CountBeyond(means, squares []float32, bound float32) (count int) {
	squares = squares[:len(means)]
	done := 0
	if accelerated && len(means) >= 8 {
		done = len(means) &^ 7
		count = countBeyond8(&means[0], &squares[0], done, bound)
	}
	for i, mean := range means[done:] {
		// Both tests by sign bits, since a branch on the mean's sign would be a coin toss.
		power := mean * mean
		count += int(^(math.Float32bits(mean) | math.Float32bits(power-bound*(squares[done+i]-power))) >> 31)
	}
	return count
}
