//go:build !amd64 && !arm64

package simd

// These are never called where vectorized is false.

func addVector(*float32, int, *float32, *float32)                         {}
func subVector(*float32, int, *float32, *float32)                         {}
func mulVector(*float32, int, *float32, *float32)                         {}
func maxVector(*float32, int, *float32, *float32)                         {}
func mulAddVector(*float32, int, *float32, *float32, *float32)            {}
func blendVector(*float32, int, *float32, *float32, *float32)             {}
func scaleVector(*float32, int, *float32, float32)                        {}
func scaleAddVector(*float32, int, *float32, *float32, float32)           {}
func leakyVector(*float32, int, *float32, float32)                        {}
func eluVector(*float32, int, *float32)                                   {}
func sigmoidVector(*float32, int, *float32)                               {}
func tanhVector(*float32, int, *float32)                                  {}
func leakyGradientVector(*float32, int, *float32, *float32, float32)      {}
func eluGradientVector(*float32, int, *float32, *float32)                 {}
func sigmoidGradientVector(*float32, int, *float32, *float32)             {}
func tanhGradientVector(*float32, int, *float32, *float32)                {}
func dropVector(*float32, int, *float32, float32, uint32, uint32, uint32) {}
func adamVector(*float32, int, *float32, *float32, *float32, *AdamStep)   {}
func sumProductsVector(*float32, int, *float32, *float32, int, int, int)  {}
