package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/simd"
)

// While a class has more than manyFeatures, its products are in single
// precision: those rounds only thin the features out. They go chunk by chunk, to
// stay in the cache, and band by band, to skip most of a symmetric matrix's
// lower triangle.
const (
	manyFeatures = 200
	featureChunk = 192
	trialBand    = 2 * simd.PanelCols
)

func convert[To, From simd.Float](values []From) []To {
	out := make([]To, len(values))
	for i, value := range values {
		out[i] = To(value)
	}
	return out
}

// gram is X diag(1/α) Xᵀ, trials x trials.
func (set *weightSet) gram(n int) []float64 {
	out, features := make([]float64, n*n), len(set.variance)
	if features <= manyFeatures {
		x := convert[float64](set.x)
		scaled := make([]float64, len(x))
		for j, variance := range set.variance {
			floats.ScaleTo(scaled[j*n:][:n], variance, x[j*n:][:n])
		}
		if features > 0 {
			simd.Gemm(simd.Dense(out, n, n), simd.Dense(scaled, features, n).T(), simd.Dense(x, features, n))
		}
		return out
	}
	sum, scaled := make([]float32, n*n), make([]float32, featureChunk*n)
	across, down := simd.Offsets(n, 1), simd.Offsets(max(n, featureChunk), n)
	for from := 0; from < features; from += featureChunk {
		count := min(featureChunk, features-from)
		for j := range count {
			simd.Scale(scaled[j*n:][:n], set.x[(from+j)*n:][:n], float32(set.variance[from+j]))
		}
		for band := 0; band < n; band += trialBand {
			end := min(band+trialBand, n)
			left := simd.Indexed{Data: set.x[from*n:], Rows: across[:end], Cols: down[:count]}
			simd.Product(simd.Target{Data: sum[band:], Rows: down[:end]}, left, simd.Dense(scaled, count, n).Slice(0, band, count, end-band), simd.Overwrite)
		}
		simd.AddScaled(out, 1, sum)
	}
	mirror(out, n)
	return out
}

// determined gives xᵀ Q x/α for each feature x. It overwrites Q, which is symmetric.
func (set *weightSet) determined(q []float64, n int) []float64 {
	out := make([]float64, len(set.variance))
	if len(out) <= manyFeatures {
		x, product := convert[float64](set.x), make([]float64, len(set.x))
		if len(out) > 0 {
			simd.Gemm(simd.Dense(product, len(out), n), simd.Dense(x, len(out), n), simd.Dense(q, n, n))
		}
		for j, variance := range set.variance {
			out[j] = variance * floats.Dot(product[j*n:][:n], x[j*n:][:n])
		}
		return out
	}
	for i := range n {
		floats.Scale(2, q[i*n:][min(n, (i/trialBand+1)*trialBand):n])
	}
	narrow, bands := simd.Dense(convert[float32](q), n, n), make([]simd.Panels, (n+trialBand-1)/trialBand)
	for k := range bands {
		end := min((k+1)*trialBand, n)
		bands[k].Pack(narrow.Slice(0, k*trialBand, end, end-k*trialBand))
	}
	product, ones := make([]float32, featureChunk*n), make([]float64, n)
	floats.AddConst(1, ones)
	across, down := simd.Offsets(n, 1), simd.Offsets(featureChunk, n)
	for from := 0; from < len(out); from += featureChunk {
		count := min(featureChunk, len(out)-from)
		x := set.x[from*n:][:count*n]
		for k := range bands {
			left := simd.Indexed{Data: x, Rows: down[:count], Cols: across[:min((k+1)*trialBand, n)]}
			bands[k].Multiply(simd.Target{Data: product[k*trialBand:], Rows: down[:count]}, left, simd.Overwrite)
		}
		simd.Mul(product[:len(x)], product[:len(x)], x)
		for j := range count {
			out[from+j] = set.variance[from+j] * simd.Dot(product[j*n:][:n], ones)
		}
	}
	return out
}
