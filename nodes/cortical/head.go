package cortical

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/head/leadfield"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// head holds the arguments of forward that describe and place the conductor.
type head struct {
	BEM            []engine.Path  `arg:"bem,optional" doc:"A -bem.fif file, or FreeSurfer surfaces in mm: the inner skull, and for EEG then the outer skull and the scalp."`
	Conductivities []float64      `arg:"conductivities,optional" unit:"S/m" doc:"Of the layers, from the brain outward. By default [0.33, 1, 0.004, 0.33] for the sphere; for bem those of the file, or [0.3, 0.006, 0.3]."`
	Radii          []float64      `arg:"radii,optional" doc:"Of the sphere's layers, as shares of its radius; by default [0.9, 0.92, 0.97, 1]."`
	Radius         *float64       `arg:"radius" above:"0" unit:"m" doc:"Of the sphere. By default it is fitted to the electrodes or the head's shape, or else is 0.09."`
	Center         *[3]float64    `arg:"center" unit:"m" doc:"Of the sphere, in head coordinates. By default it is fitted too, or else is [0, 0, 0.04]."`
	Trans          engine.Path    `arg:"trans,optional" doc:"A -trans.fif file that aligns the head with the MRI."`
	Fiducials      *[3][3]float64 `arg:"fiducials" unit:"m" doc:"Instead of trans: the nasion and the left and right ear, in the frame of the cortex."`
}

const mixedUnits = "Lengths are metres: 90 mm is 0.09."

func (h *head) check() error {
	layers := h.layers()
	switch {
	case h.Trans != "" && h.Fiducials != nil:
		return engine.BadArg("fiducials", "trans and fiducials both align the head").Fix("Remove one.")
	case len(h.BEM) > 0 && (h.Radii != nil || h.Radius != nil || h.Center != nil):
		return engine.BadArg("bem", "radii, radius and center describe a sphere").Fix("Remove them, or bem.")
	case h.Radius != nil && *h.Radius > 0.5:
		return engine.BadArg("radius", "a radius of %g m looks like millimetres given as metres", *h.Radius).Fix(mixedUnits)
	case h.Center != nil && r3.Norm(recording.Vec(h.Center[:])) > 0.5:
		return engine.BadArg("center", "a centre at %g m looks like millimetres given as metres", *h.Center).Fix(mixedUnits)
	case h.Fiducials != nil && r3.Norm(r3.Sub(recording.Vec(h.Fiducials[1][:]), recording.Vec(h.Fiducials[2][:]))) > 0.5:
		return engine.BadArg("fiducials", "the ears are more than 0.5 m apart, which looks like millimetres given as metres").Fix(mixedUnits)
	case slices.ContainsFunc(h.Conductivities, func(c float64) bool { return c <= 0 }):
		return engine.BadArg("conductivities", "a conductivity is not above 0").Fix("They are in S/m, such as 0.3 for the brain.")
	case len(h.BEM) > 0:
	case len(layers.Radii) != len(layers.Conductivities):
		return engine.BadArg("conductivities", "there are %d conductivities for %d radii", len(layers.Conductivities), len(layers.Radii)).Fix("Give one of each for every layer.")
	case !slices.IsSorted(layers.Radii) || layers.Radii[0] <= 0 || slices.Max(layers.Radii) != 1:
		return engine.BadArg("radii", "the radii do not rise to 1").Fix("Give shares of the radius, from the brain outward.")
	}
	return nil
}

func (h *head) layers() leadfield.Sphere {
	sphere := leadfield.StandardSphere()
	if len(h.Radii) > 0 {
		sphere.Radii = h.Radii
	}
	if len(h.Conductivities) > 0 {
		sphere.Conductivities = h.Conductivities
	}
	return sphere
}

func (h *head) sphere(env *engine.Env, info *data.Info, points []r3.Vec) leadfield.Sphere {
	sphere := h.layers()
	if len(points) == 0 {
		for _, point := range info.Points {
			// The face is no part of a sphere.
			if p := recording.Vec(point.Position[:]); (point.Kind == "shape" || point.Kind == "eeg") && (p.Z > 0 || p.Y < 0) {
				points = append(points, p)
			}
		}
	}
	if centre, radius, ok := leadfield.FitSphere(points); ok {
		sphere.Centre, sphere.Radius = centre, radius
	} else if h.Center == nil {
		env.Warn("no sphere fits the electrodes or the head's shape, so it has the default centre; set center and radius if you know them")
	}
	if h.Center != nil {
		sphere.Centre = recording.Vec(h.Center[:])
	}
	if h.Radius != nil {
		sphere.Radius = *h.Radius
	}
	return sphere
}

// registration maps the MRI's frame to the head's. It is nil if nothing does.
func (h *head) registration() (toHead anatomy.Transform, err error) {
	if f := h.Fiducials; f != nil {
		move := recording.HeadFrame(f[0][:], f[1][:], f[2][:])
		if move == nil {
			return nil, engine.BadArg("fiducials", "the fiducials lie on a line").Fix("Give the nasion, the left ear and the right ear.")
		}
		o, x, y, z := move([]float64{0, 0, 0}), move([]float64{1, 0, 0}), move([]float64{0, 1, 0}), move([]float64{0, 0, 1})
		for i := range 3 {
			toHead = append(toHead, x[i]-o[i], y[i]-o[i], z[i]-o[i], o[i])
		}
		if toHead[10] < 0 {
			return nil, engine.BadArg("fiducials", "the fiducials turn the head upside down").Fix("Give the nasion, the left ear and the right ear, in this order.")
		}
	} else if h.Trans != "" {
		err = fif.With(string(h.Trans), func(root *fif.Block) error {
			if toHead = root.FindTransform(fif.FrameMRI, fif.FrameHead); toHead == nil {
				return errors.New("it holds no transform between the head and the MRI")
			} else if r3.Norm(toHead.Move(r3.Vec{})) > 0.5 {
				return errors.New("it moves the head by more than 0.5 m, which looks like millimetres given as metres")
			}
			return nil
		})
	}
	return toHead, unreadable("trans", h.Trans, err, "Give the -trans.fif file that MNE's co-registration wrote.")
}

func (h *head) boundaries(toHead anatomy.Transform) (model leadfield.BEM, err error) {
	const remedy = "Give one -bem.fif file, or the surfaces of the inner skull, the outer skull and the scalp, each within the next."
	for i, path := range h.BEM {
		if isFIF(path) {
			err = fif.With(string(path), func(root *fif.Block) error {
				own, err := anatomy.Boundaries(root)
				model = append(model, own...)
				return err
			})
		} else {
			boundary := anatomy.Boundary{Conductivity: []float64{0.3, 0.006}[i%2]}
			boundary.Mesh, _, err = anatomy.ReadSurface(string(path), 1e-3)
			model = append(model, boundary)
		}
		if err != nil {
			return nil, unreadable("bem", path, err, remedy)
		}
	}
	if len(h.Conductivities) > 0 && len(h.Conductivities) != len(model) {
		return nil, engine.BadArg("conductivities", "there are %d conductivities for %d surfaces", len(h.Conductivities), len(model)).Fix("Give one for each.")
	}
	for i := range model {
		if model[i].Mesh = model[i].Moved(toHead); len(h.Conductivities) > 0 {
			model[i].Conductivity = h.Conductivities[i]
		} else if len(model) == 1 {
			model[i].Conductivity = 0.3 // the field of one layer does not depend on it
		}
	}
	if err := model.Check(); err != nil {
		return nil, engine.BadArg("bem", "%v", err).Fix(remedy)
	}
	return model, nil
}
