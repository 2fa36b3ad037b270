package simulation

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/head/leadfield"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Head is a layered sphere around the synthetic cortex, and its sensors.
type Head struct {
	sphere   leadfield.Sphere
	sensors  *leadfield.Sensors
	channels int
}

// NewHead puts channels of one type on a head whose skull has a conductivity
// in S/m. It sets the positions that they lack.
func NewHead(info *recording.Info, skull float64) (h *Head, err error) {
	h = &Head{sphere: leadfield.StandardSphere(), channels: len(info.Channels)}
	h.sphere.Conductivities[2] = skull
	if info.Channels[0].Type != recording.EEG {
		wearHelmet(info, h.sphere)
	} else {
		h.sphere.Centre, h.sphere.Radius = r3.Vec{}, scalp.HeadRadius
		for i := range info.Channels {
			if channel := &info.Channels[i]; channel.Position == nil {
				channel.Position = coordinates(r3.Scale(h.sphere.Radius, spiral(i, h.channels, -0.2)))
			}
		}
	}
	h.sensors, err = leadfield.NewSensors(info.Channels, info.DeviceToHead, nil)
	return h, err
}

var templatePaths = sync.OnceValue(func() *anatomy.Paths { return anatomy.Template().Paths() })

// spiral spreads n directions evenly over the part of a sphere above a height.
func spiral(i, n int, lowest float64) r3.Vec {
	z := 1 - (1-lowest)*(float64(i)+0.5)/float64(n)
	sin, cos := math.Sincos(float64(i) * math.Pi * (3 - math.Sqrt(5)))
	return r3.Vec{X: math.Sqrt(1-z*z) * cos, Y: math.Sqrt(1-z*z) * sin, Z: z}
}

func coordinates(p r3.Vec) []float64 { return []float64{p.X, p.Y, p.Z} }

// wearHelmet puts axial gradiometers, or pairs of planar ones, 25 mm above the
// scalp. The device's origin is the centre of the head.
func wearHelmet(info *recording.Info, sphere leadfield.Sphere) {
	const kitGradiometer, planarGradiometer, gap, shapePoints = 6001, 3012, 0.025, 40
	coil, perSite := kitGradiometer, 1
	if info.Channels[0].Type == recording.Grad {
		coil, perSite = planarGradiometer, 2
	}
	for i := range info.Channels {
		ez := spiral(i/perSite, (len(info.Channels)+perSite-1)/perSite, -0.3)
		ex := r3.Unit(r3.Cross(r3.Vec{Z: 1}, ez))
		if i%perSite == 1 {
			ex = r3.Cross(ez, ex)
		}
		channel := &info.Channels[i]
		channel.Coil, channel.Position = coil, coordinates(r3.Scale(sphere.Radius+gap, ez))
		channel.Frame = slices.Concat(coordinates(ex), coordinates(r3.Cross(ez, ex)), coordinates(ez))
	}
	info.DeviceToHead = []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, sphere.Centre.Z, 0, 0, 0, 1}
	rim := math.Sqrt(sphere.Radius*sphere.Radius - sphere.Centre.Z*sphere.Centre.Z)
	info.Points = []recording.Point{{Kind: "lpa", Position: [3]float64{-rim}}, {Kind: "nasion", Position: [3]float64{0, rim}}, {Kind: "rpa", Position: [3]float64{rim}}}
	for i := range shapePoints {
		at := r3.Add(sphere.Centre, r3.Scale(sphere.Radius, spiral(i, shapePoints, -0.3)))
		info.Points = append(info.Points, recording.Point{Kind: "shape", Position: [3]float64(coordinates(at))})
	}
}

// gains gives, for each channel, what it measures of some vertices of the template.
func (h *Head) gains(run par.Runner, vertices []int) ([][]float64, error) {
	cortex, toHead := anatomy.Template(), h.sphere.FitTemplate()
	dipoles := make([]r3.Vec, len(vertices))
	for i, vertex := range vertices {
		dipoles[i] = toHead.Move(cortex.At(vertex))
	}
	field, err := h.sensors.Measure(run, h.sphere, dipoles)
	gains := make([][]float64, len(field))
	for channel, row := range field {
		for i, vertex := range vertices {
			gains[channel] = append(gains[channel], r3.Dot(row[i], cortex.Normal(vertex)))
		}
	}
	return gains, err
}

// PatchPattern sums the fields of patches around some vertices, each scaled to
// 1 at the channel where it is strongest. The walls of a fold do not cancel.
func (h *Head) PatchPattern(run par.Runner, centres []int, extent float64) ([]float64, error) {
	pattern := make([]float64, h.channels)
	for _, centre := range centres {
		patch := slices.Sorted(maps.Keys(templatePaths().Within(centre, extent)))
		gains, err := h.gains(run, patch)
		if err != nil {
			return nil, err
		}
		own, signs := make([]float64, len(pattern)), anatomy.Template().Flips(patch)
		for channel, row := range gains {
			own[channel] = floats.Dot(row, signs)
		}
		floats.AddScaled(pattern, 1/floats.Norm(own, math.Inf(1)), own)
	}
	return pattern, nil
}

// CorticalMixing is channels x sources, for dipoles at random vertices whose
// sum has an amplitude as its root mean square over the channels.
func (h *Head) CorticalMixing(run par.Runner, sources int, amplitude float64, random *rand.Rand) (mixing []float32, err error) {
	gains, err := h.gains(run, random.Perm(anatomy.Template().Len())[:sources])
	all := slices.Concat(gains...)
	scale := amplitude * math.Sqrt(float64(len(gains))) / floats.Norm(all, 2)
	for _, gain := range all {
		mixing = append(mixing, float32(scale*gain))
	}
	return mixing, err
}

// FreeSpacePattern is the field at each sensor, up to a factor, of a dipole
// outside the brain. Its origin is measured from the head's centre.
func (h *Head) FreeSpacePattern(origin, moment r3.Vec) []float64 {
	weights := make([]float64, h.channels)
	origin = r3.Add(origin, h.sphere.Centre)
	falloff := func(at r3.Vec) r3.Vec { gap := r3.Sub(at, origin); return r3.Scale(math.Pow(r3.Norm(gap), -3), gap) }
	for i, electrode := range h.sensors.Electrodes {
		weights[i] = r3.Dot(moment, falloff(electrode))
	}
	for i, coil := range h.sensors.Coils {
		for k, point := range coil.Points {
			weights[i] += coil.Weights[k] * r3.Dot(coil.Normal, r3.Cross(moment, falloff(point)))
		}
	}
	return weights
}

// TMap is unit noise on the synthetic cortex, plus a Gaussian around each of
// some vertices, whose width is in metres along the cortex.
func TMap(centres []int, peak, width float64, random *rand.Rand) []float32 {
	values := make([]float32, anatomy.Template().Len())
	for vertex := range values {
		values[vertex] = float32(random.NormFloat64())
	}
	for _, centre := range centres {
		for vertex, distance := range templatePaths().Within(centre, 4*width) {
			values[vertex] += float32(peak * math.Exp(-distance*distance/(2*width*width)))
		}
	}
	return values
}
