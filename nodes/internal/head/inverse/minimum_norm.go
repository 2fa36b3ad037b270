package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// Sensitivity gives the squared norm of each vertex's lead field. Gains has,
// for one or three orientations, a row for each channel. The norm is
// Frobenius's, or else that of the strongest orientation.
func Sensitivity(gains [][][]float32, frobenius bool) []float64 {
	vertices := len(gains[0][0])
	product := func(a, b int) []float64 {
		sums := make([]float64, vertices)
		for channel, row := range gains[a] {
			for v, value := range gains[b][channel] {
				sums[v] += float64(value) * float64(row[v])
			}
		}
		return sums
	}
	power := product(0, 0)
	if len(gains) == 1 {
		return power
	}
	yy, zz, xy, xz, yz := product(1, 1), product(2, 2), product(0, 1), product(0, 2), product(1, 2)
	for v, xx := range power {
		// The largest eigenvalue of a symmetric 3 x 3 matrix (Smith 1961).
		mean := (xx + yy[v] + zz[v]) / 3
		a, b, c, d, e, f := xx-mean, yy[v]-mean, zz[v]-mean, xy[v], xz[v], yz[v]
		spread := math.Sqrt((a*a + b*b + c*c + 2*(d*d+e*e+f*f)) / 6)
		determinant := a*b*c + 2*d*e*f - a*f*f - b*e*e - c*d*d
		if power[v] = mean; frobenius {
			power[v] = 3 * mean
		} else if spread > 0 {
			power[v] += 2 * spread * math.Cos(math.Acos(max(-1, min(1, determinant/(2*spread*spread*spread))))/3)
		}
	}
	return power
}

// DepthWeights gives the prior variance of each vertex, up to a factor: its
// inverse sensitivity to a power (Lin et al. 2006). Before that, they are
// capped at the first that is more than limit² times the least.
func DepthWeights(sensitivity []float64, exponent, limit float64) []float64 {
	strongest, floor := floats.Max(sensitivity), 0.0
	for _, value := range sensitivity {
		if value*limit*limit < strongest {
			floor = max(floor, value)
		}
	}
	weights := make([]float64, len(sensitivity))
	for v, value := range sensitivity {
		weights[v] = math.Pow(strongest/max(value, floor, 1e-12*strongest), exponent)
	}
	return weights
}

// The scalings of a minimum-norm estimate.
const (
	Currents = "minimum_norm"
	DSPM     = "dspm"
	SLORETA  = "sloreta"
)

// MinimumNorm returns the kernel, dipoles x whitened channels, for a whitened
// lead field (Hämäläinen and Ilmoniemi 1994). DSPM (Dale et al. 2000) divides
// each vertex by its noise, and SLORETA (Pascual-Marqui 2002) by its deviation
// under the prior. The dipoles run through all vertices for each orientation.
func MinimumNorm(leadField *mat.Dense, variances []float64, vertices int, snr float64, method string) (*mat.Dense, error) {
	rank, _ := leadField.Dims()
	weighted := mat.DenseCopyOf(leadField)
	for i := range rank {
		floats.Mul(weighted.RawRowView(i), variances)
	}
	gram := linalg.Mul(weighted, leadField.T())
	scale := float64(rank) / mat.Trace(gram)
	gram.Scale(scale, gram)
	weighted.Scale(scale, weighted)
	for i := range rank {
		gram.Set(i, i, gram.At(i, i)+1/(snr*snr))
	}
	lu, err := linalg.Factorise(par.Serial{}, slices.Clone(gram.RawMatrix().Data), rank)
	if err != nil {
		return nil, err
	}
	kernel := linalg.Mul(weighted.T(), mat.NewDense(rank, rank, lu.Inverse()))
	column := make([]float64, rank)
	for vertex := 0; method != Currents && vertex < vertices; vertex++ {
		variance := 0.0
		for dipole := vertex; dipole < len(variances); dipole += vertices {
			if row := kernel.RawRowView(dipole); method == SLORETA {
				variance += snr * snr * floats.Dot(row, mat.Col(column, dipole, weighted))
			} else {
				variance += floats.Dot(row, row)
			}
		}
		for dipole := vertex; dipole < len(variances) && variance > 0; dipole += vertices {
			floats.Scale(1/math.Sqrt(variance), kernel.RawRowView(dipole))
		}
	}
	return kernel, nil
}
