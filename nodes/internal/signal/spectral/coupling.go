package spectral

import (
	"math"
	"math/cmplx"
)

// Coupling measures how two series go together at one frequency, from their
// Fourier coefficients in the same segments.
type Coupling func(x, y []complex128) float64

// Couplings holds the measures by name.
var Couplings = map[string]Coupling{
	"coherence": func(x, y []complex128) float64 { return cmplx.Abs(coherency(x, y)) },
	// Nolte et al. (2004). It is positive where x leads.
	"imaginary_coherence": func(x, y []complex128) float64 { return imag(coherency(x, y)) },
	"plv":                 phaseLocking,
	"wpli":                weightedPhaseLag,
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func coherency(x, y []complex128) complex128 {
	var cross complex128
	var powerX, powerY float64
	for i, z := range x {
		cross, powerX, powerY = cross+z*cmplx.Conj(y[i]), powerX+power(z), powerY+power(y[i])
	}
	scale := 1 / math.Sqrt(powerX*powerY)
	return complex(real(cross)*scale, imag(cross)*scale)
}

// phaseLocking follows Lachaux et al. (1999).
func phaseLocking(x, y []complex128) float64 {
	var re, im float64
	for i, z := range x {
		cross := z * cmplx.Conj(y[i])
		size := math.Sqrt(power(cross))
		re, im = re+real(cross)/size, im+imag(cross)/size
	}
	return math.Hypot(re, im) / float64(len(x))
}

// weightedPhaseLag follows Vinck et al. (2011). Without any lag it is 0.
func weightedPhaseLag(x, y []complex128) float64 {
	const rounding = 1e-6 // of float32 samples, which would give a copy a lag
	var sum, sizes, whole float64
	for i, z := range x {
		cross := z * cmplx.Conj(y[i])
		sum, sizes, whole = sum+imag(cross), sizes+math.Abs(imag(cross)), whole+math.Abs(real(cross))
	}
	if sizes < rounding*whole {
		return 0
	}
	return math.Abs(sum) / sizes
}
