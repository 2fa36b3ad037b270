package simd

// FourierLanes is the number of series that are transformed side by side.
const FourierLanes = 8

// Complexes holds one complex value of each of several series.
type Complexes struct{ Re, Im [FourierLanes]float32 }

// Butterflies is one pass of a radix-2 transform that decimates in time. It
// joins neighbouring runs of len(twiddles) values.
func Butterflies(x []Complexes, twiddles []complex64) {
	half := len(twiddles)
	if accelerated {
		butterflies8(&x[0], len(x)/(2*half), &twiddles[0], half)
		return
	}
	for start := 0; start+2*half <= len(x); start += 2 * half {
		for k, w := range twiddles {
			a, b := &x[start+k], &x[start+half+k]
			for lane := range FourierLanes {
				re, im := real(w)*b.Re[lane]-imag(w)*b.Im[lane], real(w)*b.Im[lane]+imag(w)*b.Re[lane]
				a.Re[lane], b.Re[lane] = a.Re[lane]+re, a.Re[lane]-re
				a.Im[lane], b.Im[lane] = a.Im[lane]+im, a.Im[lane]-im
			}
		}
	}
}

// GatherProducts sets dst[i] to src[from[i]] times factors[i]. Every index
// must lie within src.
func GatherProducts(dst, src []Complexes, from []int32, factors []complex64) {
	dst, factors = dst[:len(from)], factors[:len(from)]
	if accelerated {
		gatherProducts8(&dst[0], &src[0], &from[0], &factors[0], len(from))
		return
	}
	for i, w := range factors {
		z := &src[from[i]]
		for lane := range FourierLanes {
			dst[i].Re[lane], dst[i].Im[lane] = real(w)*z.Re[lane]-imag(w)*z.Im[lane], real(w)*z.Im[lane]+imag(w)*z.Re[lane]
		}
	}
}
