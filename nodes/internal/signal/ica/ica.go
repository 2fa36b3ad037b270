// Package ica separates independent components with FastICA.
package ica

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine/memory"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// Options steer a fit.
type Options struct {
	// Components is cut to the data's rank; 0 means the rank.
	Components, Iterations int
	Tolerance              float64
	// Groups numbers each row's type of sensor. Each group is scaled to the
	// same variance, since their units differ.
	Groups []int
	Random *rand.Rand
}

// Decomposition lists components by falling variance, each with unit variance
// itself and its largest weight positive.
type Decomposition struct {
	// Unmixing and Patterns have a row per component and a column per channel.
	Unmixing, Patterns *mat.Dense
	// Shares are the parts of the data's variance.
	Shares     []float64
	Iterations int
	Converged  bool
}

// rankTolerance lies above the rounding of float32 samples, even of those that
// once had a large offset.
const rankTolerance = 1e-9

// Fit decomposes rows of samples, and takes their means out in place.
func Fit(run par.Runner, rows [][]float32, opts Options) (*Decomposition, error) {
	channels, samples := len(rows), len(rows[0])
	for _, row := range rows {
		mean := dsp.Mean(row)
		for t, value := range row {
			row[t] = float32(float64(value) - mean)
		}
	}
	covariance := mat.NewDense(channels, channels, nil)
	linalg.AddScatter(covariance, rows)
	covariance.Scale(1/float64(samples), covariance)
	scales := groupScales(covariance, opts.Groups)
	covariance.Apply(func(i, j int, value float64) float64 { return value / (scales[i] * scales[j]) }, covariance)
	variances, axes, err := linalg.Eigen(covariance)
	if err != nil {
		return nil, err
	}
	last, k := channels-1, 0
	for k < min(channels, cmp.Or(opts.Components, channels)) && variances[last-k] > rankTolerance*variances[last] {
		k++
	}
	if k == 0 {
		return nil, errors.New("all channels are flat")
	}
	whitener, colourer := mat.NewDense(k, channels, nil), mat.NewDense(k, channels, nil)
	colourer.Apply(func(i, j int, _ float64) float64 { return axes.At(j, last-i) * math.Sqrt(variances[last-i]) }, colourer)
	whitener.Apply(func(i, j int, value float64) float64 { return value / variances[last-i] / scales[j] }, colourer)
	white, err := whiten(run, whitener, rows)
	if err != nil {
		return nil, err
	}
	start := mat.NewDense(k, k, nil)
	start.Apply(func(int, int, float64) float64 { return opts.Random.NormFloat64() }, start)
	out := &Decomposition{}
	rotation, err := out.rotate(run, white, start, opts)
	if err == nil {
		out.arrange(linalg.Mul(rotation, whitener), linalg.Mul(rotation, colourer), scales, mat.Trace(covariance))
	}
	return out, err
}

func groupScales(covariance *mat.Dense, groups []int) []float64 {
	sums, counts, scales := map[int]float64{}, map[int]float64{}, make([]float64, len(groups))
	for i, group := range groups {
		sums[group] += covariance.At(i, i)
		counts[group]++
	}
	for i, group := range groups {
		scales[i] = cmp.Or(math.Sqrt(sums[group]/counts[group]), 1)
	}
	return scales
}

// whiten gives a row for each sample.
func whiten(run par.Runner, whitener *mat.Dense, rows [][]float32) (simd.Matrix[float32], error) {
	const chunk = 2048
	k, _ := whitener.Dims()
	samples := len(rows[0])
	white := simd.Dense(make([]float32, samples*k), samples, k)
	memory.WillFill(white.Data)
	return white, run.Parallel((samples+chunk-1)/chunk, func(_, part int) error {
		start, piece := part*chunk, make([][]float32, len(rows))
		for i, row := range rows {
			piece[i] = row[start:min(samples, start+chunk)]
		}
		mixed := recording.NewRows(k, len(piece[0]))
		linalg.Mix(mixed, whitener.RawMatrix().Data, piece)
		for i, row := range mixed {
			for t, value := range row {
				white.Data[(start+t)*k+i] = value
			}
		}
		return nil
	})
}

// arrange takes patterns in the scaled units, where variances can be compared.
func (d *Decomposition) arrange(unmixing, patterns *mat.Dense, scales []float64, total float64) {
	k, channels := patterns.Dims()
	order, shares := make([]int, k), make([]float64, k)
	for i := range order {
		order[i], shares[i] = i, mat.Dot(patterns.RowView(i), patterns.RowView(i))/total
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	d.Unmixing, d.Patterns = mat.NewDense(k, channels, nil), mat.NewDense(k, channels, nil)
	for i, from := range order {
		pattern := patterns.RawRowView(from)
		sign := math.Copysign(1, slices.Max(pattern)+slices.Min(pattern))
		for j, weight := range pattern {
			d.Patterns.Set(i, j, sign*weight*scales[j])
			d.Unmixing.Set(i, j, sign*unmixing.At(from, j))
		}
		d.Shares = append(d.Shares, shares[from])
	}
}
