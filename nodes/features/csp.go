package features

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/spatial"
)

func cspKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "csp", Version: 2, Area: area, Traits: []string{data.FitsLabels},
		Methods: cspMethods, Doc: cspHelp}, (*csp).Run)
}

const cspHelp = `Computes the log power of common spatial patterns.

The filters are fitted on train trials. For two classes this is MNE's CSP; with more, each class in turn gives
its best filter against the rest. Data of reduced rank need no special care.`

const cspMethods = `The log power of {{.components}} common spatial patterns served as features.`

func init() { data.RegisterPortable[logPower]("spatial log power") }

type csp struct {
	Input      *data.Epochs `arg:"input"`
	Components int          `arg:"components" default:"4" min:"1" doc:"Number of spatial filters."`
	Shrinkage  float64      `arg:"shrinkage" default:"0" min:"0" max:"1" doc:"How far each class's covariance is moved toward a multiple of the identity."`
}

type cspResult struct {
	Features *data.Epochs `port:"features"`
	Patterns *data.Array  `port:"patterns" doc:"How each component shows at the channels."`
	Model    *data.Model  `port:"model" doc:"The fitted filters, for apply."`
}

func (c *csp) Preview(context.Context, *engine.Env) (any, error) {
	out, err := c.Input.Reshaped([]data.Axis{data.CountAxis("component", min(c.Components, len(c.Input.Channels)))}), c.Input.NeedTimeSeries("input")
	if err == nil && c.Components > len(c.Input.Channels) {
		err = rankError(&spatial.RankError{Wanted: c.Components, Rank: len(c.Input.Channels)})
	}
	return out, err
}

func rankError(err error) error {
	if rank, ok := errors.AsType[*spatial.RankError](err); ok {
		return engine.BadArg("components", "%v", err).Fix("Ask for at most %d.", rank.Rank)
	}
	return err
}

func (c *csp) Run(_ context.Context, env *engine.Env) (*cspResult, error) {
	if err := c.Input.NeedTimeSeries("input"); err != nil {
		return nil, err
	}
	outline, described, err := data.OutlineFit(env, "csp", c.Input, env.InputID("input"))
	if err != nil {
		return nil, err
	}
	var mixing []float64
	features, model, err := data.FitTransform(env, "csp", outline, data.WithLabels, func(train *data.Epochs) (step data.Transformer, err error) {
		step, mixing, err = c.fit(env, train, described.Scales)
		return step, err
	})
	if err != nil {
		return nil, cmp.Or(c.Input.NeedFinite("input"), err)
	}
	model.Transformer, model.Scales = model.Transformer.(*sharedPower).logPower, described.Scales
	patterns := &data.Array{Info: model.Info, Axes: []data.Axis{features.Axes[0], model.Axes[0]}, Quantity: "pattern"}
	for i, value := range mixing {
		if model.Scales != nil { // back to each channel's own unit
			value /= model.Scales[i%len(model.Scales)]
		}
		patterns.Data = append(patterns.Data, float32(value))
	}
	return &cspResult{features, patterns.OnChannels(c.Input.Channels), model}, nil
}

const logPowerQuantity = "log_power"

// logPower gives the log of the mean power behind each spatial filter.
type logPower struct {
	Components int
	Filters    []float64
}

func (p *logPower) Axes([]data.Axis) []data.Axis {
	return []data.Axis{data.CountAxis("component", p.Components)}
}

func (p *logPower) Quantity() string { return logPowerQuantity }

func (p *logPower) Transform(dst, trial []float32) error {
	powers, rows := make([]float64, p.Components), recording.Rows(trial, len(p.Filters)/p.Components)
	logPowers(powers, p.Filters, simd.Scatter(rows), rows)
	return storePowers(dst, powers)
}

// logPowers takes a trial X and its scatter X Xᵀ. The power behind a filter w is
// wᵀ X Xᵀ w, unless that sum cancels to its own rounding, as for a filter along
// a direction that a reference has removed. Then it is taken from the samples.
func logPowers(dst, filters, scatter []float64, rows [][]float32) {
	const trusted = 1e-9
	channels, length := len(rows), len(rows[0])
	weighted := make([]float64, channels)
	for i := range dst {
		filter, terms := filters[i*channels:][:channels], 0.0
		clear(weighted)
		simd.Combine(weighted, filter, scatter, channels)
		for j, weight := range filter {
			terms += weight * weight * scatter[j*channels+j]
		}
		power := floats.Dot(weighted, filter)
		if power < trusted*terms {
			source := make([]float64, length)
			for j, row := range rows {
				simd.AddScaled(source, filter[j], row)
			}
			power = floats.Dot(source, source)
		}
		dst[i] = math.Log(power / float64(length))
	}
}

func storePowers(dst []float32, powers []float64) error {
	for i := range dst {
		if dst[i] = float32(powers[i]); !recording.Finite(dst[i]) {
			return engine.BadArg("input", "a trial is flat, or holds NaN or infinite values").Fix("Drop it with reject.")
		}
	}
	return nil
}

type logPowerSettings struct {
	Components int `json:"components"`
}

func (p *logPower) Export() (any, []data.Tensor) {
	return logPowerSettings{p.Components}, []data.Tensor{{Name: "filters", Shape: []int{p.Components, len(p.Filters) / p.Components}, Doubles: p.Filters}}
}

func (p *logPower) Import(model *data.Model, text json.RawMessage, file *data.TensorFile) (err error) {
	var settings logPowerSettings
	if err = json.Unmarshal(text, &settings); err == nil {
		p.Components = max(1, settings.Components)
		p.Filters, err = file.ReadDoubles("filters", p.Components, model.Axes[0].Len())
	}
	return err
}
