package cortical

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/head/leadfield"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func forwardKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "forward", Version: 1, Area: area, Methods: forwardMethods, Doc: forwardHelp}, (*forward).Run)
}

const forwardHelp = `Computes what each sensor measures of a dipole at each vertex, or reads such a lead field.

The head is a layered sphere (with Sarvas's formula for MEG), or with bem a boundary element model: three layers
for EEG, and the inner skull alone for MEG. A cortex from files needs trans or fiducials; the synthetic one is
fitted into the sphere. Electrodes are moved onto the scalp. Vertices outside the brain get no field, with a
warning. The lead field has no reference: inverse gives it the reference and the projectors of the data.
CTF's gradient compensation, as the recording has it, is part of the lead field.`

const forwardMethods = `The lead field was
{{if .path}}read from {{.path}}
{{- else if .bem}}computed with a boundary element model
{{- else}}computed in a spherical head{{end}}.`

type forward struct {
	Input  data.Sensed  `arg:"input,optional" doc:"A recording with the sensors' positions. Not needed with path."`
	Cortex *data.Cortex `arg:"cortex,optional" doc:"Where the dipoles are. Not needed with a -fwd.fif, which has its own."`
	head
	fieldFile
}

type leadField struct {
	Forward *data.Forward `port:"forward"`
	Gain    *data.Array   `port:"gain" doc:"channel x vertex, for dipoles of 1 A m along the normals."`
}

func (f *forward) Check() error {
	switch computed := len(f.BEM) > 0 || f.Trans != "" || f.Fiducials != nil || f.Radius != nil || f.Center != nil || f.Conductivities != nil || f.Radii != nil; {
	case f.Path != "" && computed:
		return engine.BadArg("path", "a lead field that is read needs no head model").Fix("Remove path, or else the arguments that describe the head.")
	case f.Path == "" && (f.Atlas != "" || f.Variable != "" || f.Names != nil):
		return engine.Errorf("atlas, variable and names describe a file, and there is no path").Fix("Set path; a cortex takes its own atlas.")
	case f.Atlas != "" && !isFIF(f.Path):
		return engine.BadArg("atlas", "a matrix takes its regions from the cortex").Fix("Set atlas there.")
	case f.Variable != "" && isFIF(f.Path):
		return engine.BadArg("variable", "a -fwd.fif has no variables").Fix("Leave it out.")
	}
	return errors.Join(f.check(), data.CheckPlainPath("path", f.Path), data.CheckPlainPath("atlas", f.Atlas),
		data.CheckPlainPath("trans", f.Trans), data.CheckPlainPath("bem", f.BEM...))
}

func (f *forward) Memory(int64) int64 { return 200<<20 + int64(len(f.BEM))*300<<20 }

// outline describes the result, and places the sensors.
func (f *forward) outline() (*data.Forward, *leadfield.Sensors, error) {
	if f.Input == nil || f.Cortex == nil {
		return nil, nil, engine.Errorf("computing a lead field needs both input and cortex").Fix("Set them, or set path to read one.")
	}
	info := f.Input.Sensors()
	if _, err := goodChannels(info); err != nil {
		return nil, nil, err
	}
	channels := sliceops.Take(info.Channels, info.Where(func(c data.Channel) bool { return recording.IsBrain(c) && (!c.Bad || c.Position != nil) }))
	sensors, err := leadfield.NewSensors(channels, info.DeviceToHead, info.Compensation)
	if errors.Is(err, leadfield.ErrNoCompensation) {
		return nil, nil, engine.BadArg("input", "%v", err).Fix("Load the .ds folder, or a FIF file that still has the reference channels.")
	} else if err != nil {
		return nil, nil, engine.BadArg("input", "%v", err).Fix("For EEG, put `montage` above this step. `pick` leaves channels out.")
	} else if len(sensors.Coils) > 0 && len(info.DeviceToHead) == 0 {
		return nil, nil, engine.BadArg("input", "the recording does not say where the head was in the MEG helmet").Fix("For KIT files, give load the marker and digitiser files. A CTF folder needs its .hc file.")
	} else if !f.Cortex.Synthetic && f.Trans == "" && f.Fiducials == nil {
		return nil, nil, engine.Errorf("nothing aligns the cortex with the sensors").Fix("Set trans to a -trans.fif file, or give the fiducials.")
	}
	return &data.Forward{Info: data.Info{Channels: channels}, Cortex: f.Cortex}, sensors, nil
}

func (f *forward) Preview(context.Context, *engine.Env) (any, error) {
	var out *data.Forward
	var err error
	if f.Path != "" {
		out, err = f.read(f.Cortex)
	} else {
		out, _, err = f.outline()
	}
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (f *forward) Run(_ context.Context, env *engine.Env) (*leadField, error) {
	var out *data.Forward
	var err error
	if f.Path != "" {
		out, err = f.read(f.Cortex)
	} else {
		out, err = f.compute(env)
	}
	if err != nil {
		return nil, err
	}
	axes := []data.Axis{data.ChannelAxis(out.Channels), {Name: "vertex", Labels: out.Cortex.Names()}}
	return &leadField{out, &data.Array{Info: out.Info, Axes: axes, Data: out.Gains[0], Quantity: "gain", Unit: "SI"}}, nil
}

func (f *forward) compute(env *engine.Env) (*data.Forward, error) {
	out, sensors, err := f.outline()
	if err != nil {
		return nil, err
	}
	model, toHead, err := f.build(env, f.Input.Sensors(), sensors.Electrodes)
	if err != nil {
		return nil, err
	}
	var inside []int
	var dipoles []r3.Vec
	holds, count := model.Holds(len(sensors.Electrodes) > 0), f.Cortex.Len()
	for vertex := range count {
		if at := toHead.Move(f.Cortex.At(vertex)); holds(at) {
			inside, dipoles = append(inside, vertex), append(dipoles, at)
		}
	}
	if outside := count - len(inside); 4*outside > count {
		return nil, engine.Errorf("%d of the %d vertices lie outside the head model's brain", outside, count).Fix("Check that the cortex, the head model and the co-registration are those of one subject.")
	} else if outside > 0 {
		env.Warn("%d of the %d vertices lie outside the head model's brain, and get no estimate", outside, count)
	}
	field, err := sensors.Measure(env, model, dipoles)
	if err != nil {
		return nil, engine.Within("bem", err)
	}
	out.Gains = recording.NewRows(3, len(field)*count)
	for j, vertex := range inside {
		for k, direction := range triad(toHead.Turn(f.Cortex.Normal(vertex))) {
			for channel, row := range field {
				out.Gains[k][channel*count+vertex] = float32(r3.Dot(row[j], direction))
			}
		}
	}
	if slices.ContainsFunc(out.Gains[0], func(g float32) bool { return math.IsNaN(float64(g)) }) {
		return nil, engine.Errorf("the lead field is not a number").Fix("Check that no sensor lies in the brain, and that no triangle of the surfaces is flat.")
	}
	return out, nil
}

// triad gives the unit vector along a normal, and two across it.
func triad(normal r3.Vec) [3]r3.Vec {
	normal, other := r3.Unit(normal), r3.Vec{X: 1}
	if math.Abs(normal.X) > 0.7 {
		other = r3.Vec{Y: 1}
	}
	across := r3.Unit(r3.Cross(normal, other))
	return [3]r3.Vec{normal, across, r3.Cross(normal, across)}
}

func (f *forward) Files() ([]string, error) {
	files, err := bothSides("atlas", f.Atlas)
	for _, path := range append([]engine.Path{f.Path, f.Trans}, f.BEM...) {
		if path != "" {
			files = append(files, string(path))
		}
	}
	return files, err
}

// build makes the head model, and the map from the cortex's frame to the head's.
func (f *forward) build(env *engine.Env, info *data.Info, electrodes []r3.Vec) (leadfield.Model, anatomy.Transform, error) {
	toHead, err := f.registration()
	if err != nil {
		return nil, nil, err
	}
	measured := func(p r3.Vec) bool { return math.Abs(r3.Norm(p)-scalp.HeadRadius) > 1e-6 }
	if !f.Cortex.Synthetic && len(electrodes) > 0 && !slices.ContainsFunc(electrodes, measured) {
		env.Warn("the electrodes are ideal sites on a sphere around the origin, which a co-registration does not fit to this head; give `montage` digitised positions")
	}
	if len(f.BEM) > 0 {
		if toHead == nil {
			return nil, nil, engine.BadArg("bem", "nothing aligns the surfaces with the sensors").Fix("Set trans to a -trans.fif file, or give the fiducials.")
		}
		model, err := f.boundaries(toHead)
		return model, toHead, err
	}
	sphere := f.sphere(env, info, electrodes)
	if toHead == nil {
		toHead = sphere.FitTemplate()
	}
	return sphere, toHead, nil
}
