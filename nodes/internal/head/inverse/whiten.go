// Package inverse estimates currents from what sensors measure.
package inverse

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// removed spans the projectors' vectors and the common mode of the EEG.
//
// A projection or a new reference only ever adds multiples of these to the
// data. So taking them all out of both data and lead field makes the two agree,
// whatever the reference was and in whatever order the steps came.
func removed(info *recording.Info) (basis [][]float64) {
	names := info.Names()
	common := make([]float64, len(names))
	for _, i := range info.Where(func(c recording.Channel) bool { return c.Type == recording.EEG }) {
		common[i] = 1
	}
	return linalg.Orthonormal(append([][]float64{common}, recording.Directions(info.Projectors, names)...), 1e-3)
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// Whitener projects and whitens. It has as many rows as the projected noise has
// rank. The noise of EEG and of MEG are taken to be independent.
func Whitener(info *recording.Info, noiseCov *mat.Dense) (*mat.Dense, error) {
	n := len(info.Channels)
	projection := identity(n)
	for _, direction := range removed(info) {
		vector := mat.NewVecDense(n, direction)
		projection.RankOne(projection, -1, vector, vector)
	}
	projected := linalg.Mul(projection, noiseCov, projection)
	projected.Apply(func(i, j int, value float64) float64 {
		if (info.Channels[i].Type == recording.EEG) != (info.Channels[j].Type == recording.EEG) {
			return 0
		}
		return value
	}, projected)
	whitener, err := linalg.Whitener(projected)
	if err != nil {
		return nil, err
	}
	return linalg.Mul(whitener, projection), nil
}

// Regularise adds a share of their mean variance to some channels of one type,
// in place, and returns their rank. If keepRank is set, it adds nothing in the
// directions that hold no noise, such as those that a cleaning step removed.
func Regularise(noiseCov *mat.Dense, channels []int, share float64, keepRank bool) (rank int, err error) {
	const rankTolerance = 1e-10
	n := len(channels)
	own := mat.NewDense(n, n, nil)
	own.Apply(func(i, j int, _ float64) float64 { return noiseCov.At(channels[i], channels[j]) }, own)
	values, vectors, err := linalg.Eigen(own)
	if err != nil {
		return 0, err
	}
	for rank < n && values[n-1-rank] > rankTolerance*values[n-1] {
		rank++
	}
	added := identity(n)
	if keepRank && rank > 0 && rank < n {
		kept := vectors.Slice(0, n, n-rank, n)
		added = linalg.Mul(kept, kept.T())
	}
	amount := share * math.Abs(mat.Trace(own)) / float64(n)
	for i, a := range channels {
		for j, b := range channels {
			noiseCov.Set(a, b, noiseCov.At(a, b)+amount*added.At(i, j))
		}
	}
	return rank, nil
}
