package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// While a class has more than manyFeatures, its products are in single
// precision: those rounds only thin the features out. They go chunk by chunk, to
// stay in the cache, and band by band, to skip most of a symmetric matrix's
// lower triangle.
const (
	manyFeatures = 200
	featureChunk = 192
)

// scratch is the memory that a class's products reuse from round to round.
type scratch struct {
	square, widened, wideProduct []float64
	narrow, chunk, product       []float32
	panels                       []simd.Panels
}

// bandStart divides n trials into bands of a panel, and gives the start of the
// one that ends at end. The narrow one comes first, where the triangle is lowest.
func bandStart(end int) int { return max(0, end-simd.PanelCols) }

// bandPairs gives the limits of two bands at a time, which fill wide vectors.
func bandPairs(n int) (limits [][2]int) {
	for end := n; end > 0; end -= 2 * simd.PanelCols {
		limits = append(limits, [2]int{bandStart(bandStart(end)), end})
	}
	return limits
}

// wide gives the set's rows in double precision.
func (set *weightSet) wide(n int) simd.Matrix[float64] {
	set.widened = linalg.Zeros(set.widened, len(set.x)*n)
	for j, row := range set.x {
		simd.AddScaled(set.widened[j*n:], 1, row)
	}
	return simd.Dense(set.widened, len(set.x), n)
}

// gram is X diag(1/α) Xᵀ, trials x trials, in the set's square.
func (set *weightSet) gram(n int) []float64 {
	set.square = linalg.Zeros(set.square, n*n)
	out := set.square
	defer mirror(out, n)
	if len(set.x) <= manyFeatures {
		x := set.wide(n)
		set.wideProduct = sliceops.Resize(set.wideProduct, len(x.Data))
		for j, variance := range set.variance {
			floats.ScaleTo(set.wideProduct[j*n:][:n], variance, x.Data[j*n:][:n])
		}
		simd.Gemm(simd.Dense(out, n, n), simd.Dense(set.wideProduct, x.Rows, n).T(), x)
		return out
	}
	set.narrow, set.chunk = sliceops.Resize(set.narrow, n*n), sliceops.Resize(set.chunk, featureChunk*n)
	sum, scaled := set.narrow, set.chunk
	across, down, limits := simd.Offsets(n, 1), simd.Offsets(max(n, featureChunk), n), bandPairs(n)
	for from := 0; from < len(set.x); from += featureChunk {
		count := min(featureChunk, len(set.x)-from)
		for j := range count {
			simd.Scale(scaled[j*n:][:n], set.x[from+j], float32(math.Sqrt(set.variance[from+j])))
		}
		for _, band := range limits {
			left := simd.Indexed{Data: scaled, Rows: across[:band[1]], Cols: down[:count]}
			simd.Product(simd.Target{Data: sum[band[0]:], Rows: down[:band[1]]}, left, simd.Dense(scaled, count, n).Slice(0, band[0], count, band[1]-band[0]), simd.Overwrite)
		}
		simd.AddScaled(out, 1, sum)
	}
	return out
}

// advance sets the weights to keep times themselves plus diag(1/α) X dual, and
// gives xᵀ Q x/α for each feature x. Q is symmetric.
func (set *weightSet) advance(keep float64, dual, q []float64) (determined []float64) {
	n, determined := len(dual), make([]float64, len(set.x))
	finish := func(j int, form float64) {
		set.weights[j] = keep*set.weights[j] + set.variance[j]*simd.Dot(set.x[j], dual)
		determined[j] = set.variance[j] * form
	}
	if len(set.x) <= manyFeatures {
		set.wideProduct = linalg.Zeros(set.wideProduct, len(set.x)*n)
		product := set.wideProduct
		if len(set.x) > 0 {
			simd.Gemm(simd.Dense(product, len(set.x), n), set.wide(n), simd.Dense(q, n, n))
		}
		for j, row := range set.x {
			finish(j, simd.Dot(row, product[j*n:]))
		}
		return determined
	}
	limits := bandPairs(n)
	set.narrow, set.panels = sliceops.Resize(set.narrow, n*n), sliceops.Resize(set.panels, len(limits))
	set.chunk, set.product = sliceops.Resize(set.chunk, featureChunk*n), sliceops.Resize(set.product, featureChunk*n)
	narrow, panels := simd.Dense(set.narrow, n, n), set.panels
	clear(narrow.Data)
	for end := n; end > 0; end -= simd.PanelCols {
		for i := range end {
			factor := 1.0
			if i < bandStart(end) {
				factor = 2 // it stands for its mirror image too
			}
			for at := i*n + bandStart(end); at < i*n+end; at++ {
				narrow.Data[at] = float32(factor * q[at])
			}
		}
	}
	for k, band := range limits {
		panels[k].Pack(narrow.Slice(0, band[0], band[1], band[1]-band[0]))
	}
	x, product, ones := set.chunk, set.product, slices.Repeat([]float64{1}, n)
	across, down := simd.Offsets(n, 1), simd.Offsets(featureChunk, n)
	for from := 0; from < len(set.x); from += featureChunk {
		count := min(featureChunk, len(set.x)-from)
		for j := range count {
			copy(x[j*n:], set.x[from+j])
		}
		for k, band := range limits {
			left := simd.Indexed{Data: x, Rows: down[:count], Cols: across[:band[1]]}
			panels[k].Multiply(simd.Target{Data: product[band[0]:], Rows: down[:count]}, left, simd.Overwrite)
		}
		simd.Mul(product[:count*n], product, x)
		for j := range count {
			finish(from+j, simd.Dot(product[j*n:][:n], ones))
		}
	}
	return determined
}
