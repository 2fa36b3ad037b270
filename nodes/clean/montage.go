package clean

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/scalp"
)

func montageKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "montage", Version: 1, Area: area, Doc: `Gives electrodes their positions.

Without a file they are those of the 10-05 system, computed on a sphere of 95 mm whose equator runs through Nz, T9, Iz and T10. A1, A2, M1 and M2 take the nearest site. Names match as in pick.`}, (*montage).Run)
}

type montage struct {
	Input data.Series `arg:"input"`
}

func (m *montage) Preview(ctx context.Context, env *engine.Env) (any, error) { return m.Run(ctx, env) }

func (m *montage) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	info := *m.Input.Sensors()
	info.Channels = slices.Clone(info.Channels)
	locate := scalp.Standard
	electrodes := info.Where(isEEG)
	var unplaced []string
	for _, i := range electrodes {
		channel := &info.Channels[i]
		if channel.Position = locate(channel.Name); channel.Position == nil {
			unplaced = append(unplaced, channel.Name)
		}
	}
	if len(unplaced) == len(electrodes) {
		return nil, engine.BadArg("input", "the montage has none of the %d EEG channels %s", len(electrodes), engine.QuoteAll(unplaced)).Fix("Set path to a file of positions with these names.")
	} else if len(unplaced) > 0 {
		env.Warn("the montage has no position for %s", engine.QuoteAll(unplaced))
	}
	return m.Input.WithSensors(info), nil
}
