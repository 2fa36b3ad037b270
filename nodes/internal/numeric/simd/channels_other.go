//go:build !amd64

package simd

// These are never called where accelerated is false.

func mixFour(*[4]*float32, *float64, *[]float32, int, int)              {}
func widenFours(*float64, *float32, *float32, int)                      {}
func dotFourByThree(*[12]float64, *float64, *float64, int, int)         {}
func rotateFours(*float64, *float64, int, float64, float64)             {}
func subtractFours(*float64, *float64, *float64, int, float64, float64) {}
