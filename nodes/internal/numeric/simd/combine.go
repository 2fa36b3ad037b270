package simd

// CombineLanes is the number at whose multiples Combine is fastest.
const CombineLanes = 4

// AddProducts adds factor * a[i] * b[i] to each dst[i].
func AddProducts(dst []float64, factor float64, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	whole := 0
	if accelerated && len(dst) >= CombineLanes {
		whole = len(dst) &^ (CombineLanes - 1)
		addProducts(&dst[0], whole, factor, &a[0], &b[0])
	}
	for i := whole; i < len(dst); i++ {
		dst[i] += factor * a[i] * b[i]
	}
}

// Combine adds to dst the sum of weights[k] times the k-th row of rows, which
// lie stride apart. Unlike Gemm it packs nothing, which suits small matrices.
func Combine(dst, weights, rows []float64, stride int) {
	if len(weights) == 0 || len(dst) == 0 {
		return
	}
	_ = rows[(len(weights)-1)*stride+len(dst)-1]
	whole := 0
	if accelerated {
		whole = len(dst) &^ (CombineLanes - 1)
		combineRows(&dst[0], whole, &weights[0], len(weights), &rows[0], 8*stride)
	}
	if rest := dst[whole:]; len(rest) > 0 {
		for k, weight := range weights {
			for j, value := range rows[k*stride+whole:][:len(rest)] {
				rest[j] += weight * value
			}
		}
	}
}
