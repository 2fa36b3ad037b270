package learn

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func selectKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "select", Version: 2, Area: area, Traits: []string{engine.ChoosesByScores}, CheckGraph: checkTestScores,
		Methods: selectMethods, Doc: selectHelp}, (*selection).Run)
}

const selectHelp = `Keeps the instance with the best validation score along the dimensions in over.

Of equal scores the first wins. A score that has seen the test trials of what it chooses is refused.`

const selectMethods = `The value of {{.over}} with the {{.goal}} {{.metric}} was chosen.`

type selection struct {
	Input  engine.Gathered[any]         `arg:"input" doc:"The candidates."`
	Scores engine.Gathered[*data.Table] `arg:"scores,optional" doc:"A table for each candidate, usually from evaluate with role = \"validation\". Without it the candidates must be predictions, and are scored on their own validation trials."`
	Metric string                       `arg:"metric" default:"accuracy" doc:"Column of the scores to compare; several rows are averaged."`
	Goal   string                       `arg:"goal" default:"highest" choices:"highest,lowest" doc:"Which end is best."`
}

type selected struct {
	Best   any         `port:"best"`
	Choice *data.Table `port:"choice" doc:"The chosen values of the dimensions, and their score."`
}

const chooseOnValidation = `Choose on validation trials: split each fold again, and evaluate with role = "validation".`

func (s *selection) Run(ctx context.Context, env *engine.Env) (*selected, error) {
	best, bestScore := -1, math.NaN()
	fit := data.Fit{Kind: "select", Tuning: true, Allowed: env.LeakageAllowed()}
	compared := data.Fit{Kind: "select", Marks: data.ChosenByLabels}
	listed := map[*data.Fit]map[data.Span]bool{&fit: {}, &compared: {}}
	for i, candidate := range s.Input {
		table, err := s.scoresOf(ctx, env, candidate)
		if err != nil {
			return nil, err
		}
		column, err := table.Find("metric", s.Metric)
		if err != nil {
			return nil, err
		}
		scores, err := column.Floats("metric")
		if err != nil {
			return nil, err
		}
		score := stat.Mean(scores, nil)
		if !math.IsNaN(score) && (best < 0 || s.Goal == "highest" && score > bestScore || s.Goal == "lowest" && score < bestScore) {
			best, bestScore = i, score
		}
		for _, scored := range table.Lineage {
			own := &fit
			if scored.Marks != "" {
				own = &compared
			}
			for _, span := range scored.Seen {
				if !listed[own][span] && !scored.Blind {
					listed[own][span], own.Seen = true, append(own.Seen, span)
				}
			}
		}
	}
	if best < 0 {
		return nil, engine.BadArg("metric", "no candidate has a number for %s", s.Metric).Fix("Choose another column.")
	}
	if len(fit.Seen) == 0 && env.Flagged(data.TestScore) {
		if err := data.Refuse(env, chooseOnValidation, "the choice rests on a score of test trials"); err != nil {
			return nil, err
		}
	}
	fits := data.Lineage{fit}
	if compared.Seen != nil {
		fits = append(fits, compared)
	}
	value, tested := withFits(s.Input[best].Value, fits)
	if table, ok := value.(*data.Table); ok && (env.LeakageAllowed() || len(s.Input) > 1 && noteChosenScores(env, table, fit)) {
		value = markedLeaky(table)
	}
	score := data.NewTable(data.NumberColumn(s.Metric, ""))
	score.AddRow(bestScore)
	out := &selected{Best: value, Choice: &data.Table{}}
	out.Choice.Append(s.Input[best].Coords, score)
	return out, fits.CheckUnseen(env, tested, data.Test)
}

func (s *selection) scoresOf(ctx context.Context, env *engine.Env, candidate engine.Member[any]) (*data.Table, error) {
	if s.Scores != nil {
		// The scores may have gathered dimensions that the candidates lack.
		own := slices.DeleteFunc(slices.Clone(s.Scores), func(score engine.Member[*data.Table]) bool {
			return slices.ContainsFunc(candidate.Coords, func(c engine.Coord) bool { return !slices.Contains(score.Coords, c) })
		})
		if len(own) == 0 {
			return nil, engine.BadArg("scores", "there is no score for the candidate %s", candidate.Coords).Fix("Score every candidate, and keep the dimensions in over when you evaluate.")
		}
		return data.Stack(own), nil
	}
	predictions, ok := candidate.Value.(*data.Predictions)
	if !ok || !slices.Contains(predictions.Roles, data.Validation) {
		return nil, engine.BadArg("input", "without scores, the candidates must be predictions with validation trials").Fix(chooseOnValidation + " Then set scores to that node.")
	}
	scorer := evaluate{Input: engine.Gathered[*data.Predictions]{{Value: predictions}}, Role: "validation", forChoice: true}
	result, err := scorer.Run(ctx, env)
	if err != nil {
		return nil, err
	}
	return result.Scores, nil
}

// noteChosenScores reports whether a table scores the validation trials that chose it.
func noteChosenScores(env *engine.Env, table *data.Table, choice data.Fit) bool {
	for _, scored := range table.Lineage {
		if scored.Tuning && len(scored.Seen) > 0 && slices.Contains(choice.Seen, scored.Seen[0]) {
			env.Note(engine.Bias, "this is the best of several validation scores, so it is too high. Choose among the predictions, and report their test score.")
			return true
		}
	}
	return false
}

// withFits notes the choice in the chosen value, and lists its test trials.
func withFits(value any, fits data.Lineage) (noted any, tested []data.Trial) {
	switch chosen := value.(type) {
	case *data.Predictions:
		out := *chosen
		out.Lineage = out.Lineage.With(fits...)
		return &out, out.Only(data.Test).Trials
	case *data.Epochs:
		out := *chosen
		out.Lineage = out.Lineage.With(fits...)
		return &out, out.Only(data.Test).Trials
	case *data.Model:
		out := *chosen
		out.Lineage = out.Lineage.With(fits...)
		return &out, nil
	case *data.Table:
		for _, scored := range chosen.Lineage {
			for number := 0; !scored.Tuning && scored.Marks == "" && number < len(scored.Seen); number++ {
				tested = append(tested, data.Trial{Span: scored.Seen[number], Number: number, Label: "scored"})
			}
		}
	}
	return value, tested
}

// markedLeaky sets the column leaky of scores that were clean until they were chosen.
func markedLeaky(table *data.Table) *data.Table {
	out := &data.Table{Columns: slices.Clone(table.Columns), Lineage: table.Lineage}
	if at := slices.Index(out.Names(), "leaky"); at >= 0 && out.Columns[at].Type == data.Bool {
		out.Columns[at].Numbers = slices.Repeat([]float64{1}, out.Len())
	}
	return out
}

// checkTestScores refuses to choose predictions, or scores, by their own test score.
func checkTestScores(node *engine.Node) error {
	for _, scores := range node.Feeders("scores") {
		args, isEvaluate := scores.Arguments().(*evaluate)
		if !isEvaluate || args.Role != "test" || node.AllowLeakage != "" {
			continue
		}
		for _, input := range node.Inputs {
			if input.Arg == "input" && (input.From.Node == scores || slices.Contains(scores.Inputs, input)) {
				return data.Leak("scores", chooseOnValidation, "%s chooses by %s, which scores the test trials", node.Name, scores.Name)
			}
		}
	}
	return nil
}
