package spectral

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Wavelet is centred on its middle sample, or on the one before its middle.
// Those made here have zero mean and a squared norm of 2, as MNE's have.
type Wavelet []complex128

func (w Wavelet) normalised() Wavelet {
	cmplxs.ScaleReal(math.Sqrt2/cmplxs.Norm(w, 2), w)
	return w
}

// MorletLength is the number of samples in a Morlet wavelet, which reaches
// five standard deviations to each side.
func MorletLength(frequency, cycles, rate float64) int {
	return 2*int(math.Ceil(5*(cycles/(2*math.Pi*frequency))/(1/rate))) - 1
}

// Morlet is a complex wave under a Gaussian (Tallon-Baudry et al. 1997).
func Morlet(frequency, cycles, rate float64) Wavelet {
	sigma, w := cycles/(2*math.Pi*frequency), make(Wavelet, MorletLength(frequency, cycles, rate))
	offset := complex(math.Exp(-cycles*cycles/2), 0)
	for i := range w {
		t := float64(i-len(w)/2) / rate
		w[i] = (cmplx.Rect(1, 2*math.Pi*frequency*t) - offset) * complex(math.Exp(-t*t/(2*sigma*sigma)), 0)
	}
	return w.normalised()
}

// MultitaperLength is the number of samples in a window of some cycles.
func MultitaperLength(frequency, cycles, rate float64) int {
	return int(math.Ceil(cycles / frequency / (1 / rate)))
}

// Multitaper gives a complex wave under each of the first timeBandwidth - 1
// Slepian tapers.
func Multitaper(frequency, cycles, timeBandwidth, rate float64) (wavelets []Wavelet) {
	n := MultitaperLength(frequency, cycles, rate)
	for _, taper := range slepians(n+1, timeBandwidth/2, int(timeBandwidth-1)) { // periodic: one longer, and cut
		w := make(Wavelet, n)
		for i := range w {
			w[i] = cmplx.Rect(taper[i], 2*math.Pi*frequency*(float64(i)/rate-cycles/frequency/2))
		}
		cmplxs.AddConst(-cmplxs.Sum(w)/complex(float64(n), 0), w)
		wavelets = append(wavelets, w.normalised())
	}
	return wavelets
}

// slepians are the leading eigenvectors of a tridiagonal matrix (Slepian 1978),
// each up to its sign, by inverse iteration.
func slepians(n int, halfBandwidth float64, count int) (tapers [][]float64) {
	matrix := func(shift float64) (diagonal, beside []float64) {
		for i := range n {
			diagonal = append(diagonal, math.Pow(float64(n-1-2*i)/2, 2)*math.Cos(2*math.Pi*halfBandwidth/float64(n))-shift)
			beside = append(beside, float64((i+1)*(n-1-i))/2)
		}
		return diagonal, beside[:n-1]
	}
	var lapack gonum.Implementation
	values, beside := matrix(0)
	lapack.Dsterf(n, values, beside)
	for k := range count {
		taper := make([]float64, n)
		for i := range taper {
			taper[i] = math.Sin(float64(k+1) * math.Pi * float64(i+1) / float64(n+1))
		}
		for range 3 {
			diagonal, below := matrix(values[n-1-k] + 1e-6) // just off the value, to keep the system regular
			_, above := matrix(0)
			lapack.Dgtsv(n, 1, below, diagonal, above, taper, 1)
			floats.Scale(1/floats.Norm(taper, 2), taper)
		}
		tapers = append(tapers, taper)
	}
	return tapers
}
