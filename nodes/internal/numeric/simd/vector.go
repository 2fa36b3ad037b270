package simd

import "math"

// These kernels work element by element, on as many as dst has. It may be one
// of the inputs.

func exp(x float32) float32 { return float32(math.Exp(float64(x))) }

// first points at a slice that must hold as many values as dst, which is not empty.
func first(values, dst []float32) *float32 {
	_ = values[len(dst)-1]
	return &values[0]
}

// Add sets dst to a + b.
func Add(dst, a, b []float32) {
	if vectorized && len(dst) > 0 {
		addVector(&dst[0], len(dst), first(a, dst), first(b, dst))
		return
	}
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// Sub sets dst to a - b.
func Sub(dst, a, b []float32) {
	if vectorized && len(dst) > 0 {
		subVector(&dst[0], len(dst), first(a, dst), first(b, dst))
		return
	}
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

// Mul sets dst to a * b.
func Mul(dst, a, b []float32) {
	if vectorized && len(dst) > 0 {
		mulVector(&dst[0], len(dst), first(a, dst), first(b, dst))
		return
	}
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Max sets dst to the larger of a and b.
func Max(dst, a, b []float32) {
	if vectorized && len(dst) > 0 {
		maxVector(&dst[0], len(dst), first(a, dst), first(b, dst))
		return
	}
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

// MulAdd sets dst to a * b + c.
func MulAdd(dst, a, b, c []float32) {
	if vectorized && len(dst) > 0 {
		mulAddVector(&dst[0], len(dst), first(a, dst), first(b, dst), first(c, dst))
		return
	}
	for i := range dst {
		dst[i] = a[i]*b[i] + c[i]
	}
}

// Blend sets dst to a + share * (b - a).
func Blend(dst, a, b, share []float32) {
	if vectorized && len(dst) > 0 {
		blendVector(&dst[0], len(dst), first(a, dst), first(b, dst), first(share, dst))
		return
	}
	for i := range dst {
		dst[i] = a[i] + share[i]*(b[i]-a[i])
	}
}

// Scale sets dst to factor * x.
func Scale(dst, x []float32, factor float32) {
	if vectorized && len(dst) > 0 {
		scaleVector(&dst[0], len(dst), first(x, dst), factor)
		return
	}
	for i := range dst {
		dst[i] = factor * x[i]
	}
}

// ScaleAdd sets dst to factor * x + y.
func ScaleAdd(dst, x, y []float32, factor float32) {
	if vectorized && len(dst) > 0 {
		scaleAddVector(&dst[0], len(dst), first(x, dst), first(y, dst), factor)
		return
	}
	for i := range dst {
		dst[i] = factor*x[i] + y[i]
	}
}

// Leaky sets dst to x, times a slope from 0 to 1 where x is negative.
func Leaky(dst, x []float32, slope float32) {
	if vectorized && len(dst) > 0 {
		leakyVector(&dst[0], len(dst), first(x, dst), slope)
		return
	}
	for i := range dst {
		dst[i] = max(x[i], slope*x[i])
	}
}

// ELU sets dst to x, or to exp(x) - 1 where x is negative.
func ELU(dst, x []float32) {
	if vectorized && len(dst) > 0 {
		eluVector(&dst[0], len(dst), first(x, dst))
		return
	}
	for i := range dst {
		dst[i] = max(x[i], 0) + (exp(min(x[i], 0)) - 1)
	}
}

// Sigmoid sets dst to 1 / (1 + exp(-x)).
func Sigmoid(dst, x []float32) {
	if vectorized && len(dst) > 0 {
		sigmoidVector(&dst[0], len(dst), first(x, dst))
		return
	}
	for i := range dst {
		dst[i] = 1 / (1 + exp(-x[i]))
	}
}

// Tanh sets dst to tanh(x), within an absolute error of 3e-7.
func Tanh(dst, x []float32) {
	if vectorized && len(dst) > 0 {
		tanhVector(&dst[0], len(dst), first(x, dst))
		return
	}
	for i := range dst {
		dst[i] = 2/(1+exp(-2*x[i])) - 1
	}
}

// LeakyGradient passes the gradient dy back through Leaky, whose result was y.
func LeakyGradient(dst, dy, y []float32, slope float32) {
	if vectorized && len(dst) > 0 {
		leakyGradientVector(&dst[0], len(dst), first(dy, dst), first(y, dst), slope)
		return
	}
	for i := range dst {
		if y[i] > 0 {
			dst[i] = dy[i]
		} else {
			dst[i] = slope * dy[i]
		}
	}
}

// ELUGradient passes the gradient dy back through ELU, whose result was y.
func ELUGradient(dst, dy, y []float32) {
	if vectorized && len(dst) > 0 {
		eluGradientVector(&dst[0], len(dst), first(dy, dst), first(y, dst))
		return
	}
	for i := range dst {
		dst[i] = dy[i] * (min(y[i], 0) + 1)
	}
}

// SigmoidGradient passes the gradient dy back through Sigmoid, whose result was y.
func SigmoidGradient(dst, dy, y []float32) {
	if vectorized && len(dst) > 0 {
		sigmoidGradientVector(&dst[0], len(dst), first(dy, dst), first(y, dst))
		return
	}
	for i := range dst {
		dst[i] = dy[i] * y[i] * (1 - y[i])
	}
}

// TanhGradient passes the gradient dy back through Tanh, whose result was y.
func TanhGradient(dst, dy, y []float32) {
	if vectorized && len(dst) > 0 {
		tanhGradientVector(&dst[0], len(dst), first(dy, dst), first(y, dst))
		return
	}
	for i := range dst {
		dst[i] = dy[i] * (1 - y[i]*y[i])
	}
}
