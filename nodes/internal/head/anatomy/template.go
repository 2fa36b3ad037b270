package anatomy

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r3"
)

// TemplateRadius is that of the spherical head, centred on the origin, that
// the template fits.
const TemplateRadius = 0.095

// landmarks puts Desikan and Killiany's regions roughly where they belong, as
// directions from the middle of a hemisphere: outward, forward and up.
var landmarks = []struct {
	name         string
	out, fore, z float64
}{
	{"bankssts", 9, -4, 0}, {"caudalanteriorcingulate", -9, 3, 3}, {"caudalmiddlefrontal", 6, 4, 7}, {"cuneus", -4, -9, 3},
	{"entorhinal", -4, 2, -9}, {"fusiform", 1, -3, -9}, {"inferiorparietal", 6, -7, 3}, {"inferiortemporal", 6, -1, -8},
	{"isthmuscingulate", -9, -4, 0}, {"lateraloccipital", 3, -9, -1}, {"lateralorbitofrontal", 3, 8, -5}, {"lingual", -4, -7, -5},
	{"medialorbitofrontal", -4, 8, -5}, {"middletemporal", 9, -2, -4}, {"parahippocampal", -6, -2, -8}, {"paracentral", -4, -1, 9},
	{"parsopercularis", 9, 4, 2}, {"parsorbitalis", 6, 8, -2}, {"parstriangularis", 8, 6, 1}, {"pericalcarine", -4, -9, -1},
	{"postcentral", 6, -2, 8}, {"posteriorcingulate", -9, -1, 4}, {"precentral", 6, 1, 8}, {"precuneus", -6, -6, 5},
	{"rostralanteriorcingulate", -8, 6, 0}, {"rostralmiddlefrontal", 4, 8, 4}, {"superiorfrontal", -1, 6, 8}, {"superiorparietal", 2, -6, 8},
	{"superiortemporal", 9, 2, -3}, {"supramarginal", 9, -3, 4}, {"frontalpole", -1, 10, 0}, {"temporalpole", 3, 4, -8},
	{"transversetemporal", 10, -1, 0}, {"insula", 10, 2, 0},
}

// Template returns a generated cortex of 20,484 vertices and 68 regions. It is
// shared, and must not be changed.
var Template = sync.OnceValue(func() *Cortex {
	ball := Icosphere(5)
	directions, labels := Vectors(ball.Points).All(), Labels{Of: make([]int, ball.Len())}
	best := make([]float64, ball.Len())
	for region, l := range landmarks {
		labels.Names = append(labels.Names, l.name)
		for i, d := range directions {
			if nearness := r3.Cos(d, r3.Vec{X: l.out, Y: l.fore, Z: l.z}); nearness > best[i] {
				best[i], labels.Of[i] = nearness, region
			}
		}
	}
	right, left := make([]r3.Vec, ball.Len()), make([]r3.Vec, ball.Len())
	for i, d := range directions {
		right[i] = templatePoint(d)
		left[i] = r3.Vec{X: -right[i].X, Y: right[i].Y, Z: right[i].Z}
	}
	mirrored := slices.Clone(ball.Triangles)
	slices.Reverse(mirrored)
	c := Join(&Mesh{Pack(left), mirrored}, &Mesh{Pack(right), ball.Triangles})
	c.Synthetic = true
	for side := range Hemispheres {
		_ = c.Label(side, labels) // the counts agree
	}
	return c
})

// templatePoint shapes the right hemisphere: half an ellipsoid with a flat
// medial wall and a shallow base. Its folds give MEG tangential dipoles to see.
func templatePoint(d r3.Vec) r3.Vec {
	fold := math.Cos(22*math.Acos(d.Y) + 2*math.Sin(3*d.Z+2*d.X)*(1-d.Y*d.Y))
	d = r3.Scale(0.9+0.1*fold, d)
	lopsided := func(x, positive, negative float64) float64 {
		return x * (negative + (positive-negative)*(1+math.Tanh(4*x))/2)
	}
	return r3.Vec{X: 0.016 + lopsided(d.X, 0.050, 0.013), Y: 0.072 * d.Y, Z: 0.012 + lopsided(d.Z, 0.057, 0.036)}
}
