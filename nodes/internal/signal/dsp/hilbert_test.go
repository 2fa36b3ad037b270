package dsp

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestHilbertDropsTheNegativeFrequencies(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, n := range []int{1, 2, 3, 4, 7, 14, 15, 60, 97, 194, 243, 1001, 1024, 2018} {
		samples, spectrum := make([]float32, n), make([]complex128, n)
		for i := range samples {
			samples[i] = float32(1 + random.NormFloat64())
			spectrum[i] = complex(float64(samples[i])/float64(n), 0)
		}
		reference := fourier.NewCmplxFFT(n)
		reference.Coefficients(spectrum, spectrum)
		for i := 1; i < (n+1)/2; i++ {
			spectrum[i], spectrum[n-i] = 2*spectrum[i], 0
		}
		parts := func(values []complex128) (parts []float64) {
			for _, z := range values {
				parts = append(parts, real(z), imag(z))
			}
			return parts
		}
		testkit.Close(t, fmt.Sprint("length ", n), parts(NewHilbert(n).Analytic(samples)), parts(reference.Sequence(nil, spectrum)), 1e-11)
	}
}
