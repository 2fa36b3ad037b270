package learn

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/linear"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

func init() { data.RegisterPortable[ridgeModel]("ridge model") }

// targetValues reads the number that each trial should be predicted to have.
func targetValues(trials []data.Trial, column string) ([]float64, error) {
	cells, err := data.TrialColumn(trials, "target", column)
	values := make([]float64, len(cells))
	for i, cell := range cells {
		if values[i], err = strconv.ParseFloat(strings.TrimSpace(cell), 64); err != nil || math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return nil, engine.BadArg("target", "%s has %q for %s, which is no number", trials[i], cell, column).Fix("Name a column of numbers, and leave out trials that lack one with `subset`.")
		}
	}
	return values, err
}

// regress gives a task its targets in place of classes.
func (job *task) regress(column string) (err error) {
	job.target = column
	if job.values, err = targetValues(job.train.Trials, column); err != nil {
		return err
	} else if slices.Min(job.values) == slices.Max(job.values) {
		return engine.BadArg("target", "%s is %g in all train trials", column, job.values[0]).Fix("A fit needs a target that varies in every fold.")
	}
	job.validationValues, err = targetValues(job.validation.Trials, column)
	return err
}

type ridge struct {
	C float64 `arg:"c" default:"1" above:"0" doc:"Weight of the loss against the penalty; smaller is stronger regularisation. scikit-learn's alpha is 1 / c."`
}

func (r *ridge) fit(_ context.Context, env *engine.Env, job task) (fitted, error) {
	warnOfTinyFeatures(env, job.train)
	weights, intercept, err := linear.Ridge(job.train.All(), job.values, 1/r.C)
	if err != nil {
		return fitted{}, engine.BadArg("c", "%v", err).Fix("Lower c.")
	}
	return fitted{name: "ridge", classifier: &ridgeModel{weights, intercept}}, nil
}

// ridgeModel gives its prediction in place of probabilities.
type ridgeModel struct {
	Weights   []float64
	Intercept float64
}

func (m *ridgeModel) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	return predictEach(env, trials, 1, func(dst []float64, features []float32) { dst[0] = simd.Dot(features, m.Weights) + m.Intercept })
}

func (m *ridgeModel) Export() (any, []data.Tensor) {
	return m.Intercept, []data.Tensor{{Name: "weight", Shape: []int{len(m.Weights)}, Doubles: m.Weights}}
}

func (m *ridgeModel) Import(model *data.Model, settings json.RawMessage, file *data.TensorFile) (err error) {
	m.Weights, err = file.ReadDoubles("weight", data.Size(model.Axes))
	return cmp.Or(err, json.Unmarshal(settings, &m.Intercept))
}

// targetScale brings a network's targets to the size of 1 that it learns well.
type targetScale struct {
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
}

func scaleOf(values []float64) *targetScale {
	if values == nil {
		return nil
	}
	mean, deviation := stat.PopMeanStdDev(values, nil)
	return &targetScale{mean, deviation}
}

func (s *targetScale) examples(trials *data.Epochs, values []float64) nn.Examples {
	examples := nn.Examples{Samples: samplesOf(trials)}
	for _, value := range values {
		examples.Targets = append(examples.Targets, []float32{float32((value - s.Mean) / s.Deviation)})
	}
	return examples
}

// regressionScores has r, r2 and mean_error.
func regressionScores(truth []float64, predictions [][]float64) (r, r2, meanError float64) {
	predicted := make([]float64, len(truth))
	for i, row := range predictions {
		predicted[i] = row[0]
		meanError += math.Abs(row[0]-truth[i]) / float64(len(truth))
	}
	if slices.Min(truth) == slices.Max(truth) {
		return math.NaN(), math.NaN(), meanError
	}
	return stat.Correlation(predicted, truth, nil), stat.RSquaredFrom(predicted, truth, nil), meanError
}
