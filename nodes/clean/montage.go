package clean

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/positions"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func montageKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "montage", Version: 2, Area: area, Methods: montageMethods, Doc: montageHelp}, (*montage).Run)
}

const montageHelp = `Gives sensors their positions.

Without a file they are those of the 10-05 system, computed on a sphere of 95 mm whose equator runs through Nz,
T9, Iz and T10. A1, A2, M1 and M2 take the nearest site. Names match as in pick.`

const montageMethods = `Sensor positions were taken from {{with .path}}the file {{.}}{{else}}the 10-05 system{{end}}.`

type montage struct {
	Input    data.Series `arg:"input"`
	Path     engine.Path `arg:"path,optional" doc:"A file of positions: .elc, .sfp, .locs, .ced, .hpts, BESA's .elp, .lout, or a table of names with x, y, z or theta, phi."`
	Encoding string      `arg:"encoding,optional" doc:"Encoding of the file's text, if it is neither Unicode nor Latin-1."`
}

func (m *montage) Check() error { return data.CheckPlainPath("path", m.Path) }

func (m *montage) Preview(ctx context.Context, env *engine.Env) (any, error) { return m.Run(ctx, env) }

func (m *montage) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	info := *m.Input.Sensors()
	info.Channels = slices.Clone(info.Channels)
	locate, electrodes := scalp.Standard, info.Where(isEEG)
	if m.Path != "" {
		set, err := positions.ReadFile(string(m.Path), recording.Options{Encoding: m.Encoding, Warn: env.Warn})
		if err != nil {
			return nil, engine.Within("path", err)
		}
		if set.Flat {
			env.Warn("the file is a flat drawing, whose positions serve for maps but not for interpolation or sources")
		}
		listed := &data.Info{Channels: set.Channels}
		locate = func(name string) []float64 {
			if at, err := recording.Find(listed.Names(), []string{name}); err == nil {
				return set.Channels[at[0]].Position
			}
			return nil
		}
		// MEG sensors keep the positions that came with their recording.
		electrodes = info.Where(func(c data.Channel) bool {
			return isEEG(c) || slices.Contains(brainTypes, c.Type) && len(c.Position) == 0
		})
		if len(set.Points) > 0 {
			info.Points = set.Points
		}
	}
	var unplaced []string
	for _, i := range electrodes {
		channel := &info.Channels[i]
		if channel.Position = locate(channel.Name); len(channel.Position) == 0 {
			unplaced = append(unplaced, channel.Name)
		}
	}
	if len(unplaced) == len(electrodes) {
		return nil, engine.BadArg("input", "the montage has none of the %d channels %s", len(electrodes), engine.QuoteAll(unplaced)).Fix("Set path to a file of positions with these names.")
	} else if len(unplaced) > 0 {
		env.Warn("the montage has no position for %s", engine.QuoteAll(unplaced))
	}
	return m.Input.WithSensors(info), nil
}
