//go:build amd64 || arm64

package simd

//go:noescape
func addVector(dst *float32, n int, a, b *float32)

//go:noescape
func subVector(dst *float32, n int, a, b *float32)

//go:noescape
func mulVector(dst *float32, n int, a, b *float32)

//go:noescape
func maxVector(dst *float32, n int, a, b *float32)

//go:noescape
func mulAddVector(dst *float32, n int, a, b, c *float32)

//go:noescape
func blendVector(dst *float32, n int, a, b, c *float32)

//go:noescape
func scaleVector(dst *float32, n int, a *float32, k float32)

//go:noescape
func scaleAddVector(dst *float32, n int, a, b *float32, k float32)

//go:noescape
func leakyVector(dst *float32, n int, a *float32, k float32)

//go:noescape
func eluVector(dst *float32, n int, a *float32)

//go:noescape
func sigmoidVector(dst *float32, n int, a *float32)

//go:noescape
func tanhVector(dst *float32, n int, a *float32)

//go:noescape
func leakyGradientVector(dst *float32, n int, a, b *float32, k float32)

//go:noescape
func eluGradientVector(dst *float32, n int, a, b *float32)

//go:noescape
func sigmoidGradientVector(dst *float32, n int, a, b *float32)

//go:noescape
func tanhGradientVector(dst *float32, n int, a, b *float32)

//go:noescape
func dropVector(dst *float32, n int, a *float32, k float32, start, key, threshold uint32)

//go:noescape
func adamVector(weights *float32, n int, gradient, mean, square *float32, step *AdamStep)

//go:noescape
func sumProductsVector(dst *float32, n int, x, w *float32, xStrideBytes, wStrideBytes, count int)
