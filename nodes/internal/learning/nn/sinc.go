package nn

import "math"

// sincBands turns the two learned numbers of a filter into its band. All
// frequencies are in cycles per sample.
type sincBands struct{ leastLow, leastWidth float64 }

// edges also says whether each edge is free of its upper limit.
func (b sincBands) edges(a, width float32) (low, high float64, lowFree, highFree bool) {
	low = math.Abs(float64(a)) + b.leastLow
	low, lowFree = min(low, 0.5-b.leastWidth), low < 0.5-b.leastWidth
	high = low + math.Abs(float64(width)) + b.leastWidth
	return low, min(high, 0.5), lowFree, high < 0.5
}

// sincTap is tap k, counted from the centre, of a band-pass of 2*half+1 taps
// under a Hamming window, scaled so that the centre is 1 (Ravanelli and Bengio
// 2018). It also gives the derivatives by the edges.
func sincTap(low, high float64, k, half int) (tap, dLow, dHigh float64) {
	if k == 0 {
		return 1, 0, 0
	}
	sinLow, cosLow := math.Sincos(2 * math.Pi * low * float64(k))
	sinHigh, cosHigh := math.Sincos(2 * math.Pi * high * float64(k))
	width, taper := high-low, 0.54+0.46*math.Cos(math.Pi*float64(k)/float64(half))
	plain := (sinHigh - sinLow) / (2 * math.Pi * float64(k) * width)
	return taper * plain, taper * (plain - cosLow) / width, taper * (cosHigh - plain) / width
}

// sincTaps gives weights of taps x filters.
func (g *graph) sincTaps(a, width value, bands sincBands, taps int) value {
	filters, half := a.Size(), taps/2
	return g.apply(flat(taps*filters), func(p *pass) {
		for f := range filters {
			low, high, _, _ := bands.edges(p.in[0][f], p.in[1][f])
			for k := range taps {
				tap, _, _ := sincTap(low, high, k-half, half)
				p.out[k*filters+f] = float32(tap)
			}
		}
	}, func(p *pass) {
		for f := range filters {
			low, high, lowFree, highFree := bands.edges(p.in[0][f], p.in[1][f])
			var dLow, dHigh float64
			for k := range taps {
				_, byLow, byHigh := sincTap(low, high, k-half, half)
				d := float64(p.dOut[k*filters+f])
				dLow, dHigh = dLow+d*byLow, dHigh+d*byHigh
			}
			if !highFree {
				dHigh = 0
			}
			if dLow += dHigh; !lowFree {
				dLow = 0
			}
			p.dIn[0][f], p.dIn[1][f] = float32(dLow*math.Copysign(1, float64(p.in[0][f]))), float32(dHigh*math.Copysign(1, float64(p.in[1][f])))
		}
	}, a, width)
}
