package learn

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/metrics"
)

// sample is predictions that are scored together.
type sample struct {
	coords        engine.Coords
	trials        []data.Trial
	probabilities [][]float64
}

func numberColumns(names ...string) (columns []data.Column) {
	for _, name := range names {
		columns = append(columns, data.NumberColumn(name, ""))
	}
	return columns
}

// score gives a row for each position of predictions like the given ones.
func (s *sample) score(env *engine.Env, classes []string, like *data.Predictions) (out evaluation, err error) {
	leaky, mark := env.Flagged(engine.Leaky), []data.Column{data.BoolColumn("leaky")}
	out = evaluation{
		data.NewTable(append(numberColumns("trials", "correct", "accuracy", "balanced_accuracy", "auc", "kappa", "chance", "p_value"), mark...)...),
		data.NewTable(slices.Concat([]data.Column{data.TextColumn("label"), data.TextColumn("predicted")}, numberColumns("trials", "share"), mark)...),
		data.NewTable(slices.Concat([]data.Column{data.TextColumn("label")}, numberColumns("trials", "recall", "precision", "f1"), mark)...),
	}
	labels, distinct := make([]int, len(s.trials)), map[data.TrialID]bool{}
	for i, trial := range s.trials {
		labels[i], distinct[trial.ID()] = slices.Index(classes, trial.Label), true
	}
	var truth []float64
	if like.Target != "" {
		out.Scores = data.NewTable(append(numberColumns("trials", "r", "r2", "mean_error"), mark...)...)
		if truth, err = targetValues(s.trials, like.Target); err != nil {
			return out, engine.Within("input", err)
		}
	}
	positions, rows := data.Size(like.Positions), make([][]float64, len(s.trials))
	width := len(s.probabilities[0]) / positions
	for position := range positions {
		for i, row := range s.probabilities {
			rows[i] = row[position*width:][:width]
		}
		if truth != nil {
			r, r2, meanError := regressionScores(truth, rows)
			out.Scores.AddRow(len(rows), r, r2, meanError, leaky)
			continue
		}
		confusion := metrics.NewConfusion(labels, rows, len(classes))
		sum := confusion.Summary()
		// Repeats predict a trial several times, which is no new evidence.
		n := float64(len(distinct))
		if math.Pow(sum.Chance, n) > 0.05 && sum.Chance < 1 {
			env.Warn("some scores rest on so few trials that their p_value can never reach 0.05, even if all are right; gather more with `over`")
		}
		pValue := metrics.AtLeast(math.Floor(sum.Correct*n/sum.Trials), n, sum.Chance)
		out.Scores.AddRow(sum.Trials, sum.Correct, sum.Correct/sum.Trials, sum.BalancedAccuracy, metrics.AUC(labels, rows), sum.Kappa, sum.Chance, pValue, leaky)
		if like.Positions == nil {
			out.addClasses(classes, confusion, leaky)
		}
	}
	out.Scores.Columns = append(data.Places(like.Positions).Columns, out.Scores.Columns...)
	return out, nil
}

func (e evaluation) addClasses(classes []string, confusion metrics.Confusion, leaky bool) {
	for class, row := range confusion {
		actual, predicted := confusion.Actual(class), confusion.Predicted(class)
		e.Classes.AddRow(classes[class], actual, row[class]/actual, row[class]/predicted, 2*row[class]/(actual+predicted), leaky)
		for other, count := range row {
			e.Confusion.AddRow(classes[class], classes[other], count, count/actual, leaky)
		}
	}
}
