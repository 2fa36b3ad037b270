package recording

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// HeadRadius is given, in metres, to positions that are only directions.
const HeadRadius = 0.095

// Vec converts a position.
func Vec(p []float64) r3.Vec { return r3.Vec{X: p[0], Y: p[1], Z: p[2]} }

// HeadFrame returns the map into head coordinates: x runs through the ears to
// the right, and y through the nasion. It is nil if the points lie on a line.
func HeadFrame(nasion, left, right []float64) func(p []float64) []float64 {
	ex := r3.Unit(r3.Sub(Vec(right), Vec(left)))
	origin := r3.Add(Vec(left), r3.Scale(r3.Dot(r3.Sub(Vec(nasion), Vec(left)), ex), ex))
	ey := r3.Unit(r3.Sub(Vec(nasion), origin))
	ez := r3.Cross(ex, ey)
	if !(r3.Norm(ez) > 0.99) {
		return nil
	}
	return func(p []float64) []float64 {
		v := r3.Sub(Vec(p), origin)
		return []float64{r3.Dot(v, ex), r3.Dot(v, ey), r3.Dot(v, ez)}
	}
}

// Matrix gives a rigid map as 4 x 4 numbers, by rows.
func Matrix(move func(p []float64) []float64) []float64 {
	matrix, origin := make([]float64, 16), move([]float64{0, 0, 0})
	for column, axis := range [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
		for row, value := range move(axis) {
			matrix[4*row+column], matrix[4*row+3] = value-origin[row], origin[row]
		}
	}
	matrix[15] = 1
	return matrix
}

// Landmarks gives the map into head coordinates and the three points that span
// it, or nothing if one is missing or they lie on a line.
func Landmarks(nasion, left, right []float64) (toHead func([]float64) []float64, points []Point) {
	if len(nasion) != 3 || len(left) != 3 || len(right) != 3 {
		return nil, nil
	} else if toHead = HeadFrame(nasion, left, right); toHead == nil {
		return nil, nil
	}
	return toHead, []Point{{"nasion", [3]float64(toHead(nasion))}, {"lpa", [3]float64(toHead(left))}, {"rpa", [3]float64(toHead(right))}}
}

// CoilFrame gives a sensor's ex, ey and ez. Its ex leans towards along, or any
// way if that is zero.
func CoilFrame(normal, along r3.Vec) []float64 {
	ez := r3.Unit(normal)
	if along == (r3.Vec{}) {
		if along.X = 1; math.Abs(ez.X) > 0.7 {
			along = r3.Vec{Y: 1}
		}
	}
	ey := r3.Unit(r3.Cross(ez, along))
	ex := r3.Cross(ey, ez)
	return []float64{ex.X, ex.Y, ex.Z, ey.X, ey.Y, ey.Z, ez.X, ez.Y, ez.Z}
}

// Spherical gives the point at theta degrees from the z axis and phi degrees
// from the x axis.
func Spherical(radius, theta, phi float64) []float64 {
	sinTheta, cosTheta := math.Sincos(theta * math.Pi / 180)
	sinPhi, cosPhi := math.Sincos(phi * math.Pi / 180)
	return []float64{radius * sinTheta * cosPhi, radius * sinTheta * sinPhi, radius * cosTheta}
}

// IsPosition is false of the zeros and NaN that files store for no position.
func IsPosition(p []float64) bool {
	return len(p) == 3 && r3.Norm(Vec(p)) > 0 && r3.Norm(Vec(p)) < 1e9
}

// The mean distance, in metres, of sensors from the centre of any head.
const (
	SmallestHead = 0.03
	LargestHead  = 0.3
)

// MeanRadius gives the mean distance of positions from the origin, or NaN.
func MeanRadius(positions [][]float64) float64 {
	sum, count := 0.0, 0.0
	for _, p := range positions {
		if len(p) == 3 {
			sum, count = sum+r3.Norm(Vec(p)), count+1
		}
	}
	return sum / count
}

// MetresPerUnit gives the unit of positions on a head, whose size tells metres,
// a unit sphere, centimetres and millimetres apart.
func MetresPerUnit(positions [][]float64) float64 {
	switch radius := MeanRadius(positions); {
	case radius > 30:
		return 1e-3
	case radius > 3:
		return 1e-2
	case radius > LargestHead:
		return HeadRadius / radius
	}
	return 1
}

// ToMetres scales positions on a head whose unit is not stated.
func ToMetres(positions [][]float64) { Scale(positions, MetresPerUnit(positions)) }

// Scale multiplies positions by a factor.
func Scale(positions [][]float64, factor float64) {
	for _, p := range positions {
		for i := range p {
			p[i] *= factor
		}
	}
}
