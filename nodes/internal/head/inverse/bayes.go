package inverse

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
)

// Bayes is the hierarchical model of Sato et al. (2004), rederived. For M
// sensors, b = G z + noise with noise ~ N(0, Φ/β) and zₙ ~ N(0, vₙ/β), and 1/vₙ
// has a Gamma prior of shape γ₀ and mean 1/v₀ₙ.
type Bayes struct {
	LeadField *mat.Dense // G
	Noise     *mat.Dense // Φ
	Prior     []float64  // v₀
	Shape     float64    // γ₀
	// Iterations bounds the updates.
	Iterations int
}

// belief is the state of a fit at some variances.
type belief struct {
	variances []float64
	filter    *mat.Dense // Σ⁻¹G, with Σ = G diag(v) Gᵀ + Φ
	precision float64    // β
	energy    float64
}

func (b *Bayes) believe(variances []float64, scatter *mat.Dense, samples float64) (belief, error) {
	m, _ := b.LeadField.Dims()
	weighted := mat.DenseCopyOf(b.LeadField)
	for i := range m {
		floats.Mul(weighted.RawRowView(i), variances)
	}
	sigma := linalg.Mul(weighted, b.LeadField.T())
	sigma.Add(sigma, b.Noise)
	var factors linalg.LDL
	if err := factors.Factorise(sigma.RawMatrix().Data, m); err != nil {
		return belief{}, err
	}
	inverse := factors.Inverse()
	state := belief{variances: variances, filter: linalg.Mul(mat.NewDense(m, m, inverse), b.LeadField)}
	state.precision = float64(m) * samples / floats.Dot(inverse, scatter.RawMatrix().Data)
	state.energy = samples / 2 * (float64(m)*math.Log(state.precision) - factors.LogDet())
	for n, v := range variances {
		state.energy += b.Shape * (math.Log(b.Prior[n]/v) - b.Prior[n]/v + 1)
	}
	if math.IsNaN(state.energy) || math.IsInf(state.energy, 0) {
		return state, errFlat
	}
	return state, nil
}

var errFlat = errors.New("the data are flat, or hold NaN or infinite values")

// updates gives the next variances by MacKay's fast rule and by the plain one,
// which never lowers the free energy.
func (b *Bayes) updates(state belief, scatter *mat.Dense, samples float64) (fast, plain []float64) {
	m, dipoles := b.LeadField.Dims()
	h, q, spread := make([]float64, dipoles), make([]float64, dipoles), linalg.Mul(scatter, state.filter)
	for i := range m {
		g, c := b.LeadField.RawRowView(i), spread.RawRowView(i)
		for n, a := range state.filter.RawRowView(i) {
			h[n], q[n] = h[n]+a*g[n], q[n]+a*c[n]
		}
	}
	fast, plain = h, q
	for n, v := range state.variances {
		evidence, resolved := b.Shape*b.Prior[n]+state.precision*v*v*q[n]/2, v*h[n]
		fast[n], plain[n] = evidence/(b.Shape+samples*resolved/2), (evidence+samples*v*(1-resolved)/2)/(b.Shape+samples/2)
	}
	return fast, plain
}

// Fit takes Σ b bᵀ over some samples. It returns the kernel, dipoles x sensors,
// and the free energy at the start and after each update, up to a constant.
func (b *Bayes) Fit(scatter *mat.Dense, samples float64) (kernel *mat.Dense, energies []float64, err error) {
	m, _ := b.LeadField.Dims()
	state, err := b.believe(b.Prior, scatter, samples)
	for energies = []float64{state.energy}; err == nil && len(energies) <= b.Iterations; {
		fast, plain := b.updates(state, scatter, samples)
		before := state.energy
		if state, err = b.believe(fast, scatter, samples); err != nil || state.energy < before {
			state, err = b.believe(plain, scatter, samples)
		}
		if energies = append(energies, state.energy); state.energy-before < 1e-9*float64(m)*samples {
			break
		}
	}
	if err != nil {
		return nil, nil, err
	}
	for i := range m {
		floats.Mul(state.filter.RawRowView(i), state.variances)
	}
	return mat.DenseCopyOf(state.filter.T()), energies, nil
}

// BaselineVariance fits one variance, shared by all dipoles, with Φ = I. Gram
// is G Gᵀ, and scatter is that of the baseline.
func BaselineVariance(gram, scatter *mat.Dense) (float64, error) {
	values, vectors, err := linalg.Eigen(gram)
	if err != nil {
		return 0, err
	}
	turned, unit := linalg.Mul(vectors.T(), scatter, vectors), float64(len(values))/floats.Sum(values)
	variance := unit
	for range 500 {
		var misfit, q, h float64
		for i, value := range values {
			sigma := variance*max(0, value) + 1
			misfit, q, h = misfit+turned.At(i, i)/sigma, q+value*turned.At(i, i)/(sigma*sigma), h+value/sigma
		}
		// Data without sensor noise, or with nothing else, would drive it to a limit.
		variance = max(1e-6*unit, min(1e8*unit, variance*float64(len(values))*q/(misfit*h)))
	}
	if math.IsNaN(variance) {
		return 0, errFlat
	}
	return variance, nil
}

// Share is one term of a weighted sum.
type Share struct {
	Of     int
	Weight float64
}

// Smoothing keeps a share of an area's vertices as centres. It gives every
// vertex of the area its Gaussian weights on them, by distance along the cortex,
// which sum to 1. One that is out of their reach follows the nearest.
func Smoothing(mesh *anatomy.Mesh, area []int, reduction, fwhm float64) (centres []int, shares [][]Share) {
	paths := mesh.Paths()
	centres, nearest := paths.Sample(area, nil, int(math.Ceil(reduction*float64(len(area))-1e-9)))
	shares = make([][]Share, len(area))
	for n, centre := range centres {
		for vertex, distance := range paths.Within(centre, 2*fwhm) {
			if i, inArea := slices.BinarySearch(area, vertex); inArea && fwhm > 0 {
				shares[i] = append(shares[i], Share{n, math.Exp(-4 * math.Ln2 * distance * distance / (fwhm * fwhm))})
			}
		}
	}
	for i, own := range shares {
		total := 0.0
		for _, share := range own {
			total += share.Weight
		}
		for k := range own {
			own[k].Weight /= total
		}
		if n, reached := slices.BinarySearch(centres, nearest[area[i]]); own == nil && reached {
			shares[i] = []Share{{n, 1}}
		}
	}
	return centres, shares
}
