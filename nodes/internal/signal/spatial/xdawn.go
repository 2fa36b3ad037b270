package spatial

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
)

// Xdawn returns, for each class in turn, the filters that raise its mean
// response most against the total covariance (Rivet et al. 2009), as rows, and
// that response seen through them. A filter's output has unit variance.
func Xdawn(responses []*mat.Dense, total *mat.Dense, components int) (filters, prototypes *mat.Dense, err error) {
	whitener, err := whitenerFor(total, components)
	if err != nil {
		return nil, nil, err
	}
	rank, channels := whitener.Dims()
	_, samples := responses[0].Dims()
	filters, prototypes = mat.NewDense(components*len(responses), channels, nil), mat.NewDense(components*len(responses), samples, nil)
	for class, response := range responses {
		_, vectors, err := linalg.Eigen(Covariance(linalg.Mul(whitener, response)))
		if err != nil {
			return nil, nil, err
		}
		own := linalg.Mul(vectors.T(), whitener)
		seen := linalg.Mul(own, response)
		for i := range components {
			filters.SetRow(class*components+i, own.RawRowView(rank-1-i))
			prototypes.SetRow(class*components+i, seen.RawRowView(rank-1-i))
		}
	}
	return filters, prototypes, nil
}

// Covariance is that of the rows, divided by the number of samples. It centres
// the rows in place.
func Covariance(rows *mat.Dense) *mat.Dense {
	count, samples := rows.Dims()
	for i := range count {
		floats.AddConst(-floats.Sum(rows.RawRowView(i))/float64(samples), rows.RawRowView(i))
	}
	covariance := linalg.Mul(rows, rows.T())
	covariance.Scale(1/float64(samples), covariance)
	return covariance
}

// OAS is the oracle approximating shrinkage of a covariance of so many samples
// (Chen et al. 2010), in scikit-learn's form.
func OAS(covariance *mat.Dense, samples int) float64 {
	size, _ := covariance.Dims()
	p := float64(size)
	norm := mat.Norm(covariance, 2) / mat.Trace(covariance) // relative, since teslas squared twice are tiny
	if spread := norm*norm - 1/p; spread > 0 {
		return min(1, (norm*norm+1)/(float64(samples+1)*spread))
	}
	return 1
}
