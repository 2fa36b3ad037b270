// Package spatial fits spatial filters.
package spatial

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
)

// RankError reports more components than the data have dimensions.
type RankError struct{ Wanted, Rank int }

func (e *RankError) Error() string {
	return fmt.Sprintf("%d components were asked for, but the data have rank %d", e.Wanted, e.Rank)
}

// whitenerFor whitens a covariance whose rank allows so many components.
func whitenerFor(covariance *mat.Dense, components int) (*mat.Dense, error) {
	whitener, err := linalg.Whitener(covariance)
	if err != nil {
		return nil, err
	} else if rank, _ := whitener.Dims(); components > rank {
		return nil, &RankError{components, rank}
	}
	return whitener, nil
}

// CSP returns common spatial patterns (Ramoser et al. 2000) as rows of filters
// and of patterns. A class's filters are the generalised eigenvectors of its
// covariance against the sum of all, the furthest from an even share first.
// With more than two classes, they take turns.
// Where the rank is lower than components, it gives as many as that.
func CSP(covariances []*mat.Dense, components int) (filters, patterns *mat.Dense, err error) {
	total := mat.DenseCopyOf(covariances[0])
	for _, covariance := range covariances[1:] {
		total.Add(total, covariance)
	}
	whitener, err := linalg.WhitenerBy(linalg.QuickEigen, total)
	if err != nil {
		return nil, nil, err
	}
	rank, channels := whitener.Dims()
	components = min(components, rank)
	share := 1 / float64(len(covariances))
	if len(covariances) == 2 {
		covariances = covariances[:1] // the other class has the same filters
	}
	filters = mat.NewDense(components, channels, nil)
	for class, covariance := range covariances {
		values, vectors, err := linalg.QuickEigen(linalg.Mul(whitener, covariance, whitener.T()))
		if err != nil {
			return nil, nil, err
		}
		order := make([]int, rank)
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(values[b]-share), math.Abs(values[a]-share)) })
		all := linalg.Mul(vectors.T(), whitener)
		for turn, row := 0, class; row < components; turn, row = turn+1, row+len(covariances) {
			filters.SetRow(row, all.RawRowView(order[turn]))
		}
	}
	return filters, linalg.Mul(filters, total), nil
}
