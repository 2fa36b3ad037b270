package features

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/spatial"
)

func tangentSpaceKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "tangent_space", Version: 2, Area: area, Doc: tangentSpaceHelp}, (*tangentSpace).Run)
}

const tangentSpaceHelp = `Turns each trial's covariance into a vector that a linear model can use (Barachant et al. 2012).

The vector is the upper triangle of the logarithm of the covariance, whitened by the Riemannian mean of the
train trials. The input is time series, or xdawn's covariances. Where xdawn had per, each group's matrices are
whitened by the mean of that group's own trials.`

func init() { engine.RegisterPart[*tangentMap]("tangent map") }

// covarianceQuantity marks trials whose last two axes are covariances already.
const covarianceQuantity = "covariance"

type tangentSpace struct {
	Input  *data.Epochs `arg:"input"`
	Method string       `arg:"method" default:"oas" choices:"oas,empirical" doc:"How the covariance of a time series is estimated; oas shrinks it, and so copes with reduced rank."`
}

func (t *tangentSpace) Run(_ context.Context, env *engine.Env) (*transformed, error) {
	axes := t.Input.Axes
	fitted := &tangentMap{Given: t.Input.Quantity == covarianceQuantity, Shrink: t.Method == "oas"}
	if len(axes) < 2 || len(axes) > 3 || !fitted.Given && axes[len(axes)-1].Name != "time" {
		return nil, engine.BadArg("input", "tangent_space needs time series or covariances, but the trials are %s", data.DescribeAxes(axes)).Fix("Give it epochs, or the result of xdawn.")
	}
	described := t.Input.Only(data.Train).Trials // the fit is not shown their columns
	features, model, err := data.FitAcrossChannels(env, "tangent_space", t.Input, data.WithoutLabels, func(train *data.Epochs) (data.Transformer, error) {
		axes := train.Axes // without the bad channels
		fitted.Size, fitted.Whiteners = axes[len(axes)-2].Len(), make([][]float64, data.Size(axes[:len(axes)-2]))
		return fitted, env.Parallel(len(fitted.Whiteners), func(_, group int) error {
			var covariances []*mat.Dense
			for i, trial := range described {
				if value, grouped := trial.Column(axes[0].Name); len(axes) == 2 || !grouped || !slices.Contains(axes[0].Labels, value) || value == axes[0].Labels[group] {
					covariances = append(covariances, fitted.covariance(recording.Rows(train.At(i, nil), len(fitted.Whiteners))[group]))
				}
			}
			if len(covariances) == 0 {
				return engine.BadArg("input", "%s %s has no train trial", axes[0].Name, axes[0].Labels[group]).Fix("Use the same split as for xdawn.")
			}
			whitener, err := spatial.MeanWhitener(env, covariances)
			if err == nil {
				fitted.Whiteners[group] = whitener.RawMatrix().Data
			}
			return err
		})
	})
	if errors.Is(err, spatial.ErrSingular) {
		if flat := data.FlatChannels(t.Input, t.Input.Where(data.IsGood)); len(flat) > 0 {
			return nil, engine.BadArg("input", "%v, since the channel %q is flat", err, t.Input.Channels[flat[0]].Name).Fix("Leave it out with `pick`.")
		}
		return nil, engine.BadArg("method", "%v", err).Fix(`The data have reduced rank, or a trial is flat. Use method = "oas", fewer xdawn components, or reject.`)
	} else if err != nil {
		return nil, err
	}
	return &transformed{features, model}, nil
}

type tangentMap struct {
	Size          int
	Given, Shrink bool
	Whiteners     [][]float64 // by position on the leading axis
}

func (m *tangentMap) covariance(values []float32) *mat.Dense {
	matrix := matrixOf(values, m.Size)
	if m.Given {
		return matrix
	}
	covariance := spatial.Covariance(matrix)
	if m.Shrink && !math.IsNaN(mat.Trace(covariance)) {
		linalg.Shrink(covariance, spatial.OAS(covariance, len(values)/m.Size))
	}
	return covariance
}

func (m *tangentMap) Axes(input []data.Axis) []data.Axis {
	return append(slices.Clone(input[:len(input)-2]), data.CountAxis("element", m.Size*(m.Size+1)/2))
}

func (m *tangentMap) Quantity() string { return "" }

func (m *tangentMap) Transform(dst, trial []float32) error {
	vectors := recording.Rows(dst, len(m.Whiteners))
	for group, values := range recording.Rows(trial, len(m.Whiteners)) {
		if err := spatial.Tangent(vectors[group], mat.NewDense(m.Size, m.Size, m.Whiteners[group]), m.covariance(values)); err != nil {
			return err
		}
	}
	return nil
}
