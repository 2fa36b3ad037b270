package features

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/signal/spatial"
)

func xdawnKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "xdawn", Version: 2, Area: area, Traits: []string{data.FitsLabels},
		Doc: xdawnHelp}, (*xdawn).Run)
}

const xdawnHelp = `Filters trials in space so that each class's evoked response stands out (Rivet et al. 2009).

The filters are fitted on train trials. The result is component x time, or with covariances = true the
covariance of the filtered class means stacked on the filtered trial, for tangent_space. With per, each value of
a column gets filters of its own, and every trial passes through all of them.`

func init() { engine.RegisterPart[*xdawnFilters]("xdawn filters") }

type xdawn struct {
	Input       *data.Epochs `arg:"input"`
	Components  int          `arg:"components" default:"4" min:"1" doc:"Number of filters for each class."`
	Shrinkage   float64      `arg:"shrinkage" default:"0" min:"0" max:"1" doc:"How far the total covariance is moved toward its diagonal."`
	Covariances bool         `arg:"covariances" default:"false" doc:"Give covariances, which are far smaller, instead of time series."`
	Per         string       `arg:"per,optional" doc:"Column of the trial table, such as \"subject\". It becomes the first axis."`
}

// transformed is the result of a step that is fitted.
type transformed struct {
	Features *data.Epochs `port:"features"`
	Model    *data.Model  `port:"model" doc:"The fitted step, for apply."`
}

func (x *xdawn) Memory(inputBytes int64) int64 { return inputBytes }

func (x *xdawn) Run(_ context.Context, env *engine.Env) (*transformed, error) {
	if err := x.Input.NeedTimeSeries("input"); err != nil {
		return nil, err
	}
	features, model, err := data.FitAcrossChannels(env, "xdawn", x.Input, data.WithLabels, func(train *data.Epochs) (data.Transformer, error) {
		classes, _, err := train.TrainingClasses(env)
		if err != nil {
			return nil, err
		}
		names, groups := []string{""}, []*data.Epochs{train}
		if x.Per != "" {
			if names, groups, err = train.GroupBy("per", x.Per); err != nil {
				return nil, err
			}
		}
		fitted := &xdawnFilters{Groups: data.Axis{Name: x.Per, Labels: names}, Covariances: x.Covariances, Filters: make([][]float64, len(groups)), Prototypes: make([][]float64, len(groups))}
		for _, class := range classes {
			for i := range x.Components {
				fitted.Components = append(fitted.Components, fmt.Sprint(class, " ", i))
			}
		}
		return fitted, env.Parallel(len(groups), func(_, g int) error {
			if own, _ := groups[g].Classes(); !slices.Equal(own, classes) {
				return engine.BadArg("per", "%s %s has only the classes %s among its train trials", x.Per, names[g], engine.QuoteAll(own)).Fix("Leave it out, or remove per.")
			}
			filters, prototypes, err := x.fit(groups[g])
			if err == nil {
				fitted.Filters[g], fitted.Prototypes[g] = filters.RawMatrix().Data, prototypes.RawMatrix().Data
			}
			return rankError(err)
		})
	})
	if err != nil {
		return nil, err
	}
	return &transformed{features, model}, nil
}

func (x *xdawn) fit(train *data.Epochs) (filters, prototypes *mat.Dense, err error) {
	channels, samples := train.Axes[0].Len(), train.Axes[1].Len()
	classes, labels := train.Classes()
	responses, counts := make([]*mat.Dense, len(classes)), make([]float64, len(classes))
	for class := range responses {
		responses[class] = mat.NewDense(channels, samples, nil)
	}
	for _, label := range labels {
		counts[label]++
	}
	total, mean := mat.NewDense(channels, channels, nil), make([]float64, channels)
	for i, label := range labels {
		simd.AddScaled(responses[label].RawMatrix().Data, 1/counts[label], train.At(i, nil))
		linalg.AddScatter(total, train.Rows(i))
	}
	n := float64(len(labels) * samples)
	for class, response := range responses {
		for channel := range mean {
			mean[channel] += mat.Sum(response.RowView(channel)) * counts[class] / n
		}
	}
	total.Apply(func(i, j int, value float64) float64 {
		if value = value/n - mean[i]*mean[j]; i == j {
			return math.Max(value, 0)
		}
		return (1 - x.Shrinkage) * value
	}, total)
	return spatial.Xdawn(responses, total, x.Components)
}

type xdawnFilters struct {
	// Groups has no name if all trials share the filters.
	Groups              data.Axis
	Components          []string
	Covariances         bool
	Filters, Prototypes [][]float64 // by group
}

func (f *xdawnFilters) Axes(input []data.Axis) []data.Axis {
	axes := []data.Axis{{Name: "component", Labels: f.Components}, input[1]}
	if f.Covariances {
		var rows []string
		for _, component := range f.Components {
			rows = append(rows, "mean "+component)
		}
		rows = append(rows, f.Components...)
		axes = []data.Axis{{Name: "row", Labels: rows}, {Name: "column", Labels: rows}}
	}
	if f.Groups.Name != "" {
		axes = slices.Insert(axes, 0, f.Groups)
	}
	return axes
}

func (f *xdawnFilters) Quantity() string {
	if f.Covariances {
		return covarianceQuantity
	}
	return ""
}

func (f *xdawnFilters) Transform(dst, trial []float32) error {
	rows := len(f.Components)
	samples := matrixOf(trial, len(f.Filters[0])/rows)
	channels, length := samples.Dims()
	filtered := linalg.Mul(mat.NewDense(len(f.Filters)*rows, channels, slices.Concat(f.Filters...)), samples).RawMatrix().Data
	for group, prototype := range f.Prototypes {
		own := filtered[group*len(prototype):][:len(prototype)]
		if f.Covariances {
			own = spatial.Covariance(mat.NewDense(2*rows, length, slices.Concat(prototype, own))).RawMatrix().Data
		}
		for i, value := range own {
			dst[group*len(own)+i] = float32(value)
		}
	}
	return nil
}

func matrixOf(values []float32, rows int) *mat.Dense {
	m := mat.NewDense(rows, len(values)/rows, nil)
	simd.AddScaled(m.RawMatrix().Data, 1, values)
	return m
}
