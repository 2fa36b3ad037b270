package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
func (s *sample) score(env *engine.Env, classes []string, like *data.Predictions, leaky bool) (out evaluation, err error) {
	mark := []data.Column{data.BoolColumn("leaky")}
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
	var units []int
	if truth == nil {
		units = s.units(env)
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
		evidence, n := sum, float64(len(distinct))
		if units != nil {
			evidence = votes(units, labels, rows).Summary()
			n = evidence.Trials
		}
		if math.Pow(evidence.Chance, n) > 0.05 && evidence.Chance < 1 {
			env.Warn("some scores rest on so few trials, or units with one label, that their p_value can never reach 0.05, even if all are right; gather more with `over`")
		}
		pValue := metrics.AtLeast(math.Floor(evidence.Correct*n/evidence.Trials), n, evidence.Chance)
		out.Scores.AddRow(sum.Trials, sum.Correct, sum.Correct/sum.Trials, sum.BalancedAccuracy, metrics.AUC(labels, rows), sum.Kappa, sum.Chance, pValue, leaky)
		if like.Positions == nil {
			out.addClasses(classes, confusion, leaky)
		}
	}
	out.Scores.Columns = append(data.Places(like.Positions).Columns, out.Scores.Columns...)
	return out, nil
}

// units numbers, from 0, what each trial's label is constant in. It is nil if
// that is the trial itself.
func (s *sample) units(env *engine.Env) (units []int) {
	found := data.FindDesign(s.trials, "label").Units
	if len(found) == 0 {
		return nil
	}
	numbers := map[any]int{}
	for _, trial := range s.trials {
		var unit any = trial.ID()
		if number := found[0].Of[trial.ID()]; number > 0 {
			unit = number
		}
		if _, seen := numbers[unit]; !seen {
			numbers[unit] = len(numbers)
		}
		units = append(units, numbers[unit])
	}
	env.Note(data.TopicCaveat, "the label is constant within each %s, so p_value counts those, each by the mean of its trials' probabilities", found[0].Name)
	return units
}

// votes scores each unit once.
func votes(units, labels []int, probabilities [][]float64) metrics.Confusion {
	count, classes := slices.Max(units)+1, len(probabilities[0])
	own, sums := make([]int, count), slices.Collect(slices.Chunk(make([]float64, count*classes), classes))
	for i, unit := range units {
		own[unit] = labels[i]
		floats.Add(sums[unit], probabilities[i])
	}
	return metrics.NewConfusion(own, sums, classes)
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
