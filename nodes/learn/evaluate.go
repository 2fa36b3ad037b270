package learn

import (
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/metrics"
)

func evaluateKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "evaluate", Version: 3, Area: area, CheckGraph: checkSplitAbove, Methods: evaluateMethods, Doc: evaluateHelp}, (*evaluate).Run)
}

const evaluateHelp = `Scores predictions, pooled over the dimensions in over.

A trial's crops are averaged first. The columns are trials, correct, accuracy, balanced_accuracy, auc (one class
against the rest, averaged), kappa, chance (the share of the commonest class), p_value (one-sided binomial
against chance, counting each trial once) and leaky. Folds are not independent, so the p-value is a guide;
shuffled labels give a stricter control.`

const evaluateMethods = `Predictions were scored on the {{.role}} trials{{with .over}}, pooled across {{.}}{{end}}.`

type evaluate struct {
	Input engine.Gathered[*data.Predictions] `arg:"input"`
	Role  string                             `arg:"role" default:"test" choices:"test,validation" doc:"Which trials to score."`
	By    []string                           `arg:"by,optional" doc:"Columns of the trial table, or gathered dimensions, whose values each get a row."`
}

type evaluation struct {
	Scores    *data.Table `port:"scores"`
	Confusion *data.Table `port:"confusion" doc:"label, predicted, trials, and share of the label's trials."`
	Classes   *data.Table `port:"classes" doc:"label, trials, recall, precision and f1."`
}

// sample is predictions that are scored together.
type sample struct {
	coords        engine.Coords
	trials        []data.Trial
	probabilities [][]float64
}

func (e *evaluate) Run(_ context.Context, env *engine.Env) (*evaluation, error) {
	role := map[string]data.Role{"test": data.Test, "validation": data.Validation}[e.Role]
	if role == data.Test {
		env.Raise(data.TestScore)
	}
	classes := classesOf(e.Input)
	var samples []*sample
	var scored []data.Trial
	byPlace := map[string]*sample{}
	for _, member := range e.Input {
		held, err := heldOut(env, member.Value, role)
		if err != nil {
			return nil, err
		}
		places, err := e.places(member.Coords, held.Trials)
		if err != nil {
			return nil, err
		}
		for i, trial := range held.Trials {
			coords := places[i]
			s := byPlace[coords.String()]
			if s == nil {
				s = &sample{coords: coords}
				byPlace[coords.String()], samples = s, append(samples, s)
			}
			s.trials, s.probabilities = append(s.trials, trial), append(s.probabilities, spread(held.Probabilities[i], held.Classes, classes))
		}
		scored = append(scored, held.Trials...)
	}
	all := &evaluation{&data.Table{}, &data.Table{}, &data.Table{}}
	for _, s := range samples {
		one := s.score(classes, env.Flagged(engine.Leaky))
		all.Scores.Append(s.coords, one.Scores)
		all.Confusion.Append(s.coords, one.Confusion)
		all.Classes.Append(s.coords, one.Classes)
	}
	trials, chance := all.Scores.Column("trials").Numbers, all.Scores.Column("chance").Numbers
	for i := range trials {
		if math.Pow(chance[i], trials[i]) > 0.05 && chance[i] < 1 {
			env.Warn("some scores rest on so few trials that their p_value can never reach 0.05, even if all are right; gather more with `over`")
		}
	}
	// A choice can rest on any of the tables.
	seen := data.Lineage{{Kind: "evaluate", Seen: data.Spans(scored), Tuning: role == data.Validation}}
	all.Scores.Lineage, all.Confusion.Lineage, all.Classes.Lineage = seen, seen, seen
	return all, nil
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

func spread(probabilities []float64, own, all []string) []float64 {
	wide := make([]float64, len(all))
	for i, class := range own {
		wide[slices.Index(all, class)] = probabilities[i]
	}
	return wide
}

func (s *sample) score(classes []string, leaky bool) evaluation {
	labels, distinct := make([]int, len(s.trials)), map[data.TrialID]bool{}
	for i, trial := range s.trials {
		labels[i], distinct[trial.ID()] = slices.Index(classes, trial.Label), true
	}
	number := func(name string) data.Column { return data.NumberColumn(name, "") }
	out := evaluation{
		data.NewTable(number("trials"), number("correct"), number("accuracy"), number("balanced_accuracy"), number("auc"), number("kappa"), number("chance"), number("p_value"), data.BoolColumn("leaky")),
		data.NewTable(data.TextColumn("label"), data.TextColumn("predicted"), number("trials"), number("share"), data.BoolColumn("leaky")),
		data.NewTable(data.TextColumn("label"), number("trials"), number("recall"), number("precision"), number("f1"), data.BoolColumn("leaky")),
	}
	confusion := metrics.NewConfusion(labels, s.probabilities, len(classes))
	sum := confusion.Summary()
	// Repeats predict a trial several times, which is no new evidence.
	n := float64(len(distinct))
	pValue := metrics.AtLeast(math.Floor(sum.Correct*n/sum.Trials), n, sum.Chance)
	out.Scores.AddRow(sum.Trials, sum.Correct, sum.Correct/sum.Trials, sum.BalancedAccuracy, metrics.AUC(labels, s.probabilities), sum.Kappa, sum.Chance, pValue, leaky)
	for class, row := range confusion {
		actual, predicted := confusion.Actual(class), confusion.Predicted(class)
		out.Classes.AddRow(classes[class], actual, row[class]/actual, row[class]/predicted, 2*row[class]/(actual+predicted), leaky)
		for other, count := range row {
			out.Confusion.AddRow(classes[class], classes[other], count, count/actual, leaky)
		}
	}
	return out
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
