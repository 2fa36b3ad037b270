package learn

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func evaluateKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "evaluate", Version: 3, Area: area, CheckGraph: checkSplitAbove, Methods: evaluateMethods, Doc: evaluateHelp}, (*evaluate).Run)
}

const evaluateHelp = `Scores predictions, pooled over the dimensions in over.

A trial's crops are averaged first. The columns are trials, correct, accuracy, balanced_accuracy, auc (one class
against the rest, averaged), kappa, chance (the share of the commonest class), p_value (one-sided binomial
against chance) and leaky. The p-value counts each trial once, or each subject, block or other unit within which
the label is constant. Folds are not independent, so it is a guide; "gyrus audit" gives a stricter one.
A model that knows none of the trials' labels is an error.

A regression has trials, r (Pearson's), r2 (the share of variance that is explained), mean_error (the mean
absolute error) and leaky. A model for each time gives a row for each time, and test_time. Both leave the other
ports empty.`

const evaluateMethods = `Predictions were scored on the {{.role}} trials{{with .over}}, pooled across {{.}}{{end}}.`

type evaluate struct {
	Input engine.Gathered[*data.Predictions] `arg:"input"`
	Role  string                             `arg:"role" default:"test" choices:"test,validation" doc:"Which trials to score."`
	By    []string                           `arg:"by,optional" doc:"Columns of the trial table, or gathered dimensions, whose values each get a row."`

	// forChoice is true of the scores that select computes for itself.
	forChoice bool
}

type evaluation struct {
	Scores    *data.Table `port:"scores"`
	Confusion *data.Table `port:"confusion" doc:"label, predicted, trials, and share of the label's trials."`
	Classes   *data.Table `port:"classes" doc:"label, trials, recall, precision and f1."`
}

func (e *evaluate) Run(_ context.Context, env *engine.Env) (*evaluation, error) {
	role := map[string]data.Role{"test": data.Test, "validation": data.Validation}[e.Role]
	if role == data.Test {
		env.Raise(data.TestScore)
	}
	classes, first := classesOf(e.Input), e.Input[0]
	var samples []*sample
	var scored, copied []data.Trial
	biased, known := false, first.Value.Target != ""
	byPlace := map[string]*sample{}
	for _, member := range e.Input {
		if err := data.SameAxes(first.Value.Positions, member.Value.Positions, first.Coords.String(), member.Coords.String()); err != nil || member.Value.Target != first.Value.Target {
			return nil, engine.BadArg("input", "%s and %s do not predict the same thing at the same times", first.Coords, member.Coords).Fix("Score them apart.")
		}
		held, err := heldOut(env, member.Value, role)
		if err != nil {
			return nil, err
		}
		places, err := e.places(member.Coords, held.Trials)
		if err != nil {
			return nil, err
		}
		for i, trial := range held.Trials {
			known = known || slices.Contains(held.Classes, trial.Label)
			coords := places[i]
			s := byPlace[coords.String()]
			if s == nil {
				s = &sample{coords: coords}
				byPlace[coords.String()], samples = s, append(samples, s)
			}
			s.trials, s.probabilities = append(s.trials, trial), append(s.probabilities, spread(held.Probabilities[i], held.Classes, classes))
		}
		scored = append(scored, held.Trials...)
		if role == data.Test {
			copied = append(copied, held.Lineage.Copies(held.Trials)...)
		} else if !e.forChoice {
			biased = noteBias(env, held) || biased
		}
	}
	if !known {
		labels, _ := (&data.Epochs{Trials: scored}).Classes()
		return nil, engine.BadArg("input", "the model knows none of the trials' labels: it learned %s, and they have %s", engine.QuoteAll(first.Value.Classes), engine.QuoteAll(labels)).
			Fix("Give the classes the same names on both sides, with relabel, or for images with list.")
	}
	// A few matches among many trials may be chance, and would hardly move a score.
	if 200*len(copied) > len(scored) && (len(copied) > 1 || len(scored) < 20) {
		env.Mark("%d of the %d test trials, such as %s, have a copy among the train trials. Remove the copies, or keep them together with group.", len(copied), len(scored), copied[0])
	}
	all := &evaluation{&data.Table{}, &data.Table{}, &data.Table{}}
	for _, s := range samples {
		one, err := s.score(env, classes, first.Value, biased || env.Flagged(engine.Leaky))
		if err != nil {
			return nil, err
		}
		all.Scores.Append(s.coords, one.Scores)
		all.Confusion.Append(s.coords, one.Confusion)
		all.Classes.Append(s.coords, one.Classes)
	}
	// A choice can rest on any of the tables.
	seen := data.Lineage{{Kind: "evaluate", Seen: data.Spans(scored), Tuning: role == data.Validation}}
	all.Scores.Lineage, all.Confusion.Lineage, all.Classes.Lineage = seen, seen, seen
	return all, nil
}

// noteBias reports whether validation trials have guided what they now score.
func noteBias(env *engine.Env, held *data.Predictions) bool {
	for _, fit := range held.Lineage {
		if (fit.Tuning || fit.Marks != "") && !fit.Blind && len(data.Overlaps(held.Trials, fit.Seen)) > 0 {
			env.Note(engine.Bias, "these validation trials have guided a choice in %s, so their score is too high. Report that of the test trials.", fit.Kind)
			return true
		}
	}
	return false
}

// heldOut returns one prediction per trial of a role, if no fit has seen them.
func heldOut(env *engine.Env, all *data.Predictions, role data.Role) (*data.Predictions, error) {
	held := all.Only(role)
	if len(held.Trials) == 0 && role == data.Test {
		held = all.Only(data.Train) // there was no split, which is refused below
	}
	if len(held.Trials) == 0 {
		remedy := "Set validation on the split, or split its folds again."
		if role == data.Test {
			remedy = "The steps below the split kept none of them. Hold out a larger share, or split after choosing trials."
		}
		return nil, engine.BadArg("role", "the predictions have no %s trials", role).Fix("%s", remedy)
	}
	return held.PerTrial(), all.Lineage.CheckUnseen(env, held.Trials, role)
}

// places gives each trial its values of By.
func (e *evaluate) places(gathered engine.Coords, trials []data.Trial) ([]engine.Coords, error) {
	places := make([]engine.Coords, len(trials))
	for _, name := range e.By {
		values, err := data.TrialColumn(trials, "by", name)
		if value, isDimension := gathered.Get(name); isDimension {
			values = slices.Repeat([]string{value}, len(trials))
		} else if err != nil {
			return nil, err
		}
		for i, value := range values {
			places[i] = append(places[i], engine.Coord{Name: name, Value: value})
		}
	}
	return places, nil
}

// classesOf includes classes that some fold never saw in training.
func classesOf(members engine.Gathered[*data.Predictions]) (classes []string) {
	for _, member := range members {
		classes = append(classes, member.Value.Classes...)
		for _, trial := range member.Value.Trials {
			classes = append(classes, trial.Label)
		}
	}
	slices.SortFunc(classes, engine.CompareNatural)
	return slices.Compact(classes)
}

// spread gives each position's probabilities for all classes.
func spread(probabilities []float64, own, all []string) []float64 {
	if len(own) == 0 || slices.Equal(own, all) {
		return probabilities
	}
	wide := make([]float64, len(probabilities)/len(own)*len(all))
	for i, probability := range probabilities {
		wide[i/len(own)*len(all)+slices.Index(all, own[i%len(own)])] = probability
	}
	return wide
}

// checkSplitAbove refuses to score a model on the trials it was trained on.
func checkSplitAbove(node *engine.Node) error {
	for _, fit := range node.Feeders("input") {
		splits := func(above *engine.Node) bool { return slices.Contains(above.Kind.Traits, data.Splits) || above.Invalid }
		if fit.Kind.Name == "train" && !fit.Invalid && node.AllowLeakage+fit.AllowLeakage == "" && !slices.ContainsFunc(fit.Ancestors(), splits) {
			return data.Leak("input", "Put a split above "+fit.Name+".", "%s is trained on all the trials that %s scores", fit.Name, node.Name)
		}
	}
	return nil
}
