package source

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/leadfield"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/scalp"
)

type head struct {
	Extent float64 `arg:"extent" default:"0.01" min:"0" max:"0.1" unit:"m" doc:"Radius, along the cortex, of the patch that is active in the middle of a region."`
	Skull  float64 `arg:"skull" default:"0.01" above:"0" unit:"S/m" doc:"Conductivity of the skull. The default differs from that of forward, so that an inverse is not tested on its own model."`
}

// body is the head of a scene.
type body struct {
	sphere  leadfield.Sphere
	sensors *leadfield.Sensors
}

var templatePaths = sync.OnceValue(func() *anatomy.Paths { return anatomy.Template().Paths() })

// spiral spreads n directions evenly over the part of a sphere above a height.
func spiral(i, n int, lowest float64) r3.Vec {
	z := 1 - (1-lowest)*(float64(i)+0.5)/float64(n)
	sin, cos := math.Sincos(float64(i) * math.Pi * (3 - math.Sqrt(5)))
	return r3.Vec{X: math.Sqrt(1-z*z) * cos, Y: math.Sqrt(1-z*z) * sin, Z: z}
}

func coordinates(p r3.Vec) []float64 { return []float64{p.X, p.Y, p.Z} }

// place gives the channels of a scene their positions.
func (h *head) place(s *scene) (err error) {
	s.body = &body{sphere: leadfield.StandardSphere()}
	sphere := &s.body.sphere
	sphere.Conductivities[2] = h.Skull
	if s.sim.ChannelType != recording.EEG {
		wearHelmet(s, *sphere)
	} else {
		sphere.Centre, sphere.Radius = r3.Vec{}, scalp.HeadRadius
		for i := range s.Channels {
			channel := &s.Channels[i]
			if channel.Position = scalp.Standard(channel.Name); s.sim.Channels.Names == nil {
				channel.Position = coordinates(r3.Scale(sphere.Radius, spiral(i, len(s.Channels), -0.2)))
			} else if channel.Position == nil {
				return engine.BadArg("channels", "%q is no site of the 10-05 system, so it has no place on the head", channel.Name).Fix("Name such sites, or give a number of channels.")
			}
		}
	}
	s.body.sensors, err = leadfield.NewSensors(s.Channels, s.DeviceToHead)
	return err
}

// wearHelmet puts axial gradiometers, or pairs of planar ones, 25 mm above the
// scalp. The device's origin is the centre of the head.
func wearHelmet(s *scene, sphere leadfield.Sphere) {
	const kitGradiometer, planarGradiometer, gap, shapePoints = 6001, 3012, 0.025, 40
	coil, perSite := kitGradiometer, 1
	if s.sim.ChannelType == recording.Grad {
		coil, perSite = planarGradiometer, 2
	}
	for i := range s.Channels {
		ez := spiral(i/perSite, (len(s.Channels)+perSite-1)/perSite, -0.3)
		ex := r3.Unit(r3.Cross(r3.Vec{Z: 1}, ez))
		if i%perSite == 1 {
			ex = r3.Cross(ez, ex)
		}
		channel := &s.Channels[i]
		channel.Coil, channel.Position = coil, coordinates(r3.Scale(sphere.Radius+gap, ez))
		channel.Frame = slices.Concat(coordinates(ex), coordinates(r3.Cross(ez, ex)), coordinates(ez))
	}
	s.DeviceToHead = []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, sphere.Centre.Z, 0, 0, 0, 1}
	rim := math.Sqrt(sphere.Radius*sphere.Radius - sphere.Centre.Z*sphere.Centre.Z)
	s.Points = []recording.Point{{Kind: "lpa", Position: [3]float64{-rim}}, {Kind: "nasion", Position: [3]float64{0, rim}}, {Kind: "rpa", Position: [3]float64{rim}}}
	for i := range shapePoints {
		at := r3.Add(sphere.Centre, r3.Scale(sphere.Radius, spiral(i, shapePoints, -0.3)))
		s.Points = append(s.Points, recording.Point{Kind: "shape", Position: [3]float64(coordinates(at))})
	}
}

// gains gives, for each channel, what it measures of some vertices of the template.
func (s *scene) gains(vertices []int) ([][]float64, error) {
	cortex, toHead := anatomy.Template(), s.body.sphere.FitTemplate()
	dipoles := make([]r3.Vec, len(vertices))
	for i, vertex := range vertices {
		dipoles[i] = toHead.Move(cortex.At(vertex))
	}
	field, err := s.body.sensors.Measure(s.env, s.body.sphere, dipoles)
	gains := make([][]float64, len(field))
	for channel, row := range field {
		for i, vertex := range vertices {
			gains[channel] = append(gains[channel], r3.Dot(row[i], cortex.Normal(vertex)))
		}
	}
	return gains, err
}

// middles finds the vertex in the middle of each of some regions of the template.
func middles(regions []string) (vertices []int, err error) {
	cortex := anatomy.Template()
	members := cortex.Members()
	for _, name := range regions {
		at := slices.Index(cortex.Regions, name)
		if at < 0 {
			return nil, engine.BadArg("regions", "the synthetic cortex has no region %q", name).Fix("%s", engine.Suggest(name, cortex.Regions))
		}
		vertices = append(vertices, cortex.Middle(members[at]))
	}
	return vertices, nil
}

// patchPattern sums the fields of patches around some vertices, each scaled to
// 1 at the channel where it is strongest. The walls of a fold do not cancel.
func (s *scene) patchPattern(centres []int) ([]float64, error) {
	pattern := make([]float64, len(s.Channels))
	for _, centre := range centres {
		patch := slices.Sorted(maps.Keys(templatePaths().Within(centre, s.sim.Head.Extent)))
		gains, err := s.gains(patch)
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

// corticalMixing is channels x sources, for dipoles at random vertices whose
// sum has an amplitude as its root mean square over the channels.
func (s *scene) corticalMixing(sources int, amplitude float64) (mixing []float32, err error) {
	gains, err := s.gains(s.subjectRandom("dipoles").Perm(anatomy.Template().Len())[:sources])
	all := slices.Concat(gains...)
	scale := amplitude * math.Sqrt(float64(len(gains))) / floats.Norm(all, 2)
	for _, gain := range all {
		mixing = append(mixing, float32(scale*gain))
	}
	return mixing, err
}

type tMap struct {
	Name    string   `arg:"name" doc:"Name of the contrast."`
	Regions []string `arg:"regions,optional" doc:"Regions that are active in it."`
	Peak    float64  `arg:"peak" default:"5" doc:"Expected t in the middle of each region."`
	Width   float64  `arg:"width" default:"0.01" above:"0" max:"0.1" unit:"m" doc:"Standard deviation, along the cortex, of the Gaussian around it."`
}

// tMaps adds independent unit noise, which a subject's runs share.
func (s *scene) tMaps() (*data.Array, error) {
	if len(s.sim.Maps) == 0 {
		return &data.Array{}, nil
	}
	out := &data.Array{Axes: []data.Axis{{Name: "contrast"}, {Name: "vertex"}}, Quantity: "t"}
	for i, m := range s.sim.Maps {
		centres, err := middles(m.Regions)
		if err != nil {
			return nil, engine.Within("t_map["+strconv.Itoa(i)+"]", err)
		} else if s.Data == nil {
			continue
		}
		values, random := make([]float32, anatomy.Template().Len()), s.subjectRandom("t_map", m.Name)
		for vertex := range values {
			values[vertex] = float32(random.NormFloat64())
		}
		for _, centre := range centres {
			for vertex, distance := range templatePaths().Within(centre, 4*m.Width) {
				values[vertex] += float32(m.Peak * math.Exp(-distance*distance/(2*m.Width*m.Width)))
			}
		}
		out.Axes[0].Labels, out.Data = append(out.Axes[0].Labels, m.Name), append(out.Data, values...)
	}
	if out.Data != nil {
		out.Axes[1].Labels = anatomy.Template().Names()
	}
	return out, nil
}
