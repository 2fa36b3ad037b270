package nn

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// stem computes EEGNet's opening: temporal filters, batch normalisation, and
// spatial filters over all rows. The two kinds of filter commute, and the
// statistics between them follow from the input's lag covariances, so the maps
// of filters x channels x time are never formed. Bias is that of the temporal
// filters, if they have one. While training, x must not vary.
func (g *graph) stem(x, taps, spatial value, w window, n norm, bias ...value) value {
	s := &stemTerms{g: g, norm: n, in: x.Shape, window: w, filters: len(n.mean), times: spatial.Size() / x.Rows / len(n.mean)}
	s.lagMeans, s.lagMoments = make([]float64, w.kernel[1]), make([]float64, w.kernel[1]*w.kernel[1])
	s.mean, s.deviation, s.varianceSlope = make([]float64, s.filters), make([]float64, s.filters), make([]float64, s.filters*w.kernel[1])
	inputs := append([]value{taps, spatial, n.scale, n.shift}, bias...)
	if s.biased = len(bias) > 0; g.training {
		inputs = append(inputs, x)
		s.lags = newLags(g, x.Shape, w.kernel[1])
	}
	terms := g.apply(flat(2*s.filters*s.times), s.forward, s.backward, inputs...)
	mixed := g.conv(x, spatial, window{kernel: [2]int{x.Rows, 1}, stride: unit})
	return g.affine(g.depthwise(mixed, g.repeat(taps, s.times), w), terms, activation{})
}

// stemTerms finds the scale and shift that the normalisation amounts to after
// the spatial filters.
type stemTerms struct {
	g *graph
	norm
	in             Shape
	window         window
	filters, times int
	biased         bool
	lags           *lags
	// lagMeans and lagMoments are those of the samples under each tap.
	lagMeans, lagMoments []float64
	// mean leaves the bias out. varianceSlope is the variance's derivative by the taps.
	mean, deviation, varianceSlope []float64
}

func (s *stemTerms) forward(p *pass) {
	steps, outputs := s.window.output(s.in, 1).Cols, s.filters*s.times
	if s.g.training {
		s.lags.measure(p.in[len(p.in)-1])
		s.lags.underTaps(s.lagMeans, s.lagMoments, s.window.before[1], steps)
	}
	for f := range s.filters {
		bias := 0.0
		if s.biased {
			bias = float64(p.in[4][f])
		}
		mean, variance := float64(s.norm.mean[f])-bias, float64(s.variance[f])
		if s.g.training {
			mean, variance = s.statistics(p.in[0], f)
			s.track(f, mean+bias, variance, float64(s.g.batch*s.in.Rows*steps))
		}
		s.mean[f], s.deviation[f] = mean, math.Sqrt(variance+s.epsilon)
		scale, shift := s.terms(p, f)
		for j := f * s.times; j < (f+1)*s.times; j++ {
			p.out[j], p.out[outputs+j] = float32(shift*columnSum(p.in[1], j, outputs)), float32(scale)
		}
	}
}

func (s *stemTerms) terms(p *pass, f int) (scale, shift float64) {
	scale = float64(p.in[2][f]) / s.deviation[f]
	return scale, float64(p.in[3][f]) - scale*s.mean[f]
}

// statistics gives the mean g'm and the variance g'Rg - (g'm)^2 of filter g's output.
func (s *stemTerms) statistics(taps []float32, f int) (mean, variance float64) {
	n := len(s.lagMeans)
	for k, lagMean := range s.lagMeans {
		mean += float64(taps[k*s.filters+f]) * lagMean
	}
	for k := range n {
		covariance := -mean * s.lagMeans[k]
		for l, moment := range s.lagMoments[k*n:][:n] {
			covariance += moment * float64(taps[l*s.filters+f])
		}
		s.varianceSlope[f*n+k] = 2 * covariance
		variance += covariance * float64(taps[k*s.filters+f])
	}
	return mean, max(0, variance)
}

func (s *stemTerms) backward(p *pass) {
	outputs := s.filters * s.times
	for f := range s.filters {
		scale, shift := s.terms(p, f)
		var dScale, dShift float64
		for j := f * s.times; j < (f+1)*s.times; j++ {
			dScale, dShift = dScale+float64(p.dOut[outputs+j]), dShift+float64(p.dOut[j])*columnSum(p.in[1], j, outputs)
			for at := j; at < len(p.dIn[1]); at += outputs {
				p.dIn[1][at] = float32(float64(p.dOut[j]) * shift)
			}
		}
		dScale -= s.mean[f] * dShift
		p.dIn[2][f], p.dIn[3][f] = float32(dScale/s.deviation[f]), float32(dShift)
		dMean, dVariance := -scale*dShift, -dScale*scale/(2*s.deviation[f]*s.deviation[f])
		for k, lagMean := range s.lagMeans {
			p.dIn[0][k*s.filters+f] = float32(dMean*lagMean + dVariance*s.varianceSlope[f*len(s.lagMeans)+k])
		}
	}
	if s.biased {
		clear(p.dIn[4]) // the normalisation takes it out again
	}
}

func columnSum(matrix []float32, col, cols int) (sum float64) {
	for at := col; at < len(matrix); at += cols {
		sum += float64(matrix[at])
	}
	return sum
}

// lagRows is the number of rows that are summed in float32, while in cache.
const lagRows = 256

// lags holds the means over all rows of a batch of x(t) and of x(t) x(t+lag).
type lags struct {
	g            *graph
	length, taps int
	// A part holds, for each panel of times, a row of products with each time
	// from taps-1 before it on; and last the sums of x(t).
	parts                       []float32
	panelSize, partSize         int
	times, rowStarts, panelRows []int32
	// running holds sums up to each time: for each lag, and last for x itself.
	running []float64
}

const rowsPerPart = 8 * lagRows

func newLags(g *graph, in Shape, taps int) *lags {
	reach := taps - 1 + simd.PanelCols
	l := &lags{g: g, length: in.Cols, taps: taps, panelSize: reach * simd.PanelCols, running: make([]float64, (taps+1)*(in.Cols+1))}
	l.times, l.rowStarts, l.panelRows = simd.Offsets(in.Cols, 1), simd.Offsets(lagRows, in.Cols), simd.Offsets(reach, simd.PanelCols)
	l.partSize = ceilDiv(in.Cols, simd.PanelCols)*l.panelSize + in.Cols
	return l
}

// panel gives the times of the panel that covers a time. The last one is moved
// back to be whole.
func (l *lags) panel(time int) (index, from, to int) {
	index = time / simd.PanelCols
	to = min(l.length, (index+1)*simd.PanelCols)
	return index, max(0, to-simd.PanelCols), to
}

func (l *lags) measure(x []float32) {
	rows := len(x) / l.length
	size := ceilDiv(rows, rowsPerPart) * l.partSize
	l.parts = sliceops.Resize(l.parts, size)
	l.g.ranges(rows, rowsPerPart, func(_, from, to int) {
		sums := cleared(part(l.parts, from/rowsPerPart, flat(l.partSize)))
		for first := from; first < to; first += lagRows {
			l.accumulate(sums, simd.Dense(x[first*l.length:], min(lagRows, to-first), l.length))
		}
	})
	for lag := range l.taps + 1 {
		running := l.running[lag*(l.length+1):]
		for t := range l.length {
			mean := 0.0
			if lag == l.taps {
				mean = columnSum(l.parts, l.partSize-l.length+t, l.partSize)
			} else if t+lag < l.length {
				index, from, _ := l.panel(t + lag)
				mean = columnSum(l.parts, index*l.panelSize+(t-max(0, from-l.taps+1))*simd.PanelCols+t+lag-from, l.partSize)
			}
			running[t+1] = running[t] + mean/float64(rows)
		}
	}
}

func (l *lags) accumulate(sums []float32, block simd.Matrix[float32]) {
	for time := 0; time < l.length; time += simd.PanelCols {
		index, from, to := l.panel(time)
		earlier := l.times[max(0, from-l.taps+1):to]
		simd.Product(simd.Target{Data: sums[index*l.panelSize:], Rows: l.panelRows[:len(earlier)]},
			simd.Indexed{Data: block.Data, Rows: earlier, Cols: l.rowStarts[:block.Rows]}, block.Slice(0, from, block.Rows, to-from), simd.Accumulate)
	}
	plain := sums[l.partSize-l.length:]
	for row := range block.Rows {
		simd.Add(plain, plain, block.Data[row*l.length:])
	}
}

// underTaps averages over the steps of a filter, whose padding counts as zero.
func (l *lags) underTaps(means, moments []float64, before, steps int) {
	for k := range l.taps {
		from, to := min(l.length, max(0, k-before)), max(0, min(l.length, k-before+steps))
		over := func(lag int) float64 {
			running := l.running[lag*(l.length+1):]
			return (running[to] - running[from]) / float64(steps)
		}
		means[k] = over(l.taps)
		for lag := range l.taps - k {
			moments[k*l.taps+k+lag], moments[(k+lag)*l.taps+k] = over(lag), over(lag)
		}
	}
}
