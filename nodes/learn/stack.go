package learn

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/folds"
	"github.com/gyrus/gyrus/nodes/internal/learning/linear"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func init() { engine.RegisterPart[*stackClassifier]("stack classifier") }

// mostShiftWeight, times the mean, caps the weight of a trial that looks like the test trials.
const mostShiftWeight = 20

type stack struct {
	Per            []string `arg:"per" doc:"What gets a first-level model of its own: each value of a column of the trial table, such as \"subject\", or each position of an axis, such as \"channel\" and \"time\"."`
	Folds          int      `arg:"folds" default:"6" min:"1" max:"100" doc:"The second level learns from predictions made by this many folds; 1 uses those for the very trials that were fitted."`
	CovariateShift bool     `arg:"covariate_shift" default:"false" doc:"Weigh the second level's trials by how much they resemble the test trials, whose labels it does not see."`
	First          level    `block:"first" doc:"Holds the first-level model."`
	Second         level    `block:"second" doc:"Holds the model that combines their probabilities."`
}

type level struct {
	Model classical `blocks:"model"`
}

// classical is a method that can be part of a stack.
type classical interface {
	method
	takesWeights() bool
}

func (*lda) takesWeights() bool          { return false }
func (*logistic) takesWeights() bool     { return true }
func (*randomForest) takesWeights() bool { return true }

func (s *stack) Check() error {
	if len(s.Per) == 0 {
		return engine.BadArg("per", "per is empty").Fix(`Write per = "subject", or per = ["channel", "time"].`)
	}
	if s.CovariateShift && !s.Second.Model.takesWeights() {
		return engine.BadArg("covariate_shift", "this second level cannot weigh trials").Fix("Use logistic or forest.")
	}
	return nil
}

// stackMember is a first-level model, which sees one position of an axis, or
// with Axis -1 the whole trial.
type stackMember struct {
	Axis, Position int
	Classifier     data.Classifier
}

func (m stackMember) view(env *engine.Env, trials *data.Epochs) (*data.Epochs, error) {
	if m.Axis < 0 {
		return trials, nil
	}
	length, inner := trials.Axes[m.Axis].Len(), data.Size(trials.Axes[m.Axis+1:])
	return trials.Map(env, []data.Axis{data.CountAxis("feature", trials.Size()/length)}, func(dst, trial []float32) error {
		for outer := range len(dst) / inner {
			copy(dst[outer*inner:][:inner], trial[(outer*length+m.Position)*inner:])
		}
		return nil
	})
}

type stackClassifier struct {
	Classes int
	Members []stackMember
	Second  data.Classifier
}

// levelTwo makes trials of the members' probabilities. The first class's is
// left out if it only mirrors the second's.
func (c *stackClassifier) levelTwo(env *engine.Env, trials *data.Epochs, predict func(member int) ([][]float64, error)) (*data.Epochs, error) {
	width := c.Classes
	if width == 2 {
		width = 1
	}
	out := trials.Reshaped([]data.Axis{data.CountAxis("probability", width*len(c.Members))})
	out.Stored = recording.NewRows(len(out.Trials), out.Size())
	return out, env.Parallel(len(c.Members), func(_, member int) error {
		rows, err := predict(member)
		for i := 0; err == nil && i < len(rows); i++ {
			for k, probability := range rows[i][c.Classes-width:] {
				out.Stored[i][member*width+k] = float32(probability)
			}
		}
		return err
	})
}

func (c *stackClassifier) firstLevel(env *engine.Env, trials *data.Epochs) (*data.Epochs, error) {
	return c.levelTwo(env, trials, func(member int) ([][]float64, error) {
		seen, err := c.Members[member].view(env, trials)
		if err != nil {
			return nil, err
		}
		return c.Members[member].Classifier.Probabilities(env, seen)
	})
}

func (c *stackClassifier) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	features, err := c.firstLevel(env, trials)
	if err != nil {
		return nil, err
	}
	return c.Second.Probabilities(env, features)
}

// members lists the first-level models, the trials that each is fitted on, and
// a name for messages.
func (s *stack) members(train *data.Epochs) (members []stackMember, own [][]int, names []string, err error) {
	for _, name := range s.Per {
		if axis := slices.IndexFunc(train.Axes, func(a data.Axis) bool { return a.Name == name }); axis >= 0 {
			all := train.Indices(func(int) bool { return true })
			for position := range train.Axes[axis].Len() {
				members, own, names = append(members, stackMember{Axis: axis, Position: position}), append(own, all), append(names, "the train trials")
			}
			continue
		}
		values, _, err := train.GroupBy("per", name)
		if err != nil {
			return nil, nil, nil, err
		}
		for _, value := range values {
			indices := train.Indices(func(i int) bool { own, _ := train.Trials[i].Column(name); return own == value })
			members, own, names = append(members, stackMember{Axis: -1}), append(own, indices), append(names, name+" "+value)
		}
	}
	return members, own, names, nil
}

func (s *stack) fit(ctx context.Context, env *engine.Env, job task) (fitted, error) {
	for _, level := range []method{s.First.Model, s.Second.Model} {
		if _, regresses := level.(*ridge); regresses {
			return fitted{}, engine.Errorf("a stack predicts classes, and ridge a number").Fix("Use lda, logistic or forest in it.")
		}
	}
	members, own, names, err := s.members(job.train)
	if err != nil {
		return fitted{}, err
	}
	if _, penalised := s.First.Model.(*logistic); penalised && job.whole {
		warnOfTinyFeatures(env, job.train)
	}
	c := &stackClassifier{Classes: len(job.classes), Members: members}
	second := task{classes: job.classes, labels: job.labels, seed: job.seed}
	second.train, err = c.levelTwo(env, job.train, func(i int) (rows [][]float64, err error) {
		seen := job
		if seen.train, err = members[i].view(env, job.train); err == nil {
			members[i].Classifier, rows, err = s.fitMember(ctx, env, seen, own[i], names[i])
		}
		return rows, engine.Within("first", err)
	})
	if err == nil && s.CovariateShift {
		second.weights, err = shiftWeights(env, c, second.train, job.unlabelledTest)
	}
	if err != nil {
		return fitted{}, err
	}
	top, err := s.Second.Model.fit(ctx, env, second)
	c.Second = top.classifier
	return fitted{name: "stack", classifier: c}, engine.Within("second", err)
}

// fitMember fits a model on its own trials and predicts all, its own by folds.
func (s *stack) fitMember(ctx context.Context, env *engine.Env, job task, own []int, name string) (whole data.Classifier, rows [][]float64, err error) {
	fitOn := func(indices []int) (data.Classifier, error) {
		part := task{train: job.train.Take(indices), seed: job.seed}
		if part.classes, part.labels = part.train.Classes(); !slices.Equal(part.classes, job.classes) {
			return nil, engine.Errorf("%s: a first-level model would see only the classes %s", name, engine.QuoteAll(part.classes)).Fix("Every group needs a few trials of every class.")
		}
		fit, err := s.First.Model.fit(ctx, env, part)
		return fit.classifier, err
	}
	if whole, err = fitOn(own); err != nil {
		return nil, nil, err
	}
	if rows, err = whole.Probabilities(env, job.train); err != nil || s.Folds == 1 {
		return whole, rows, err
	}
	foldOf := dealTrials(job, own, s.Folds)
	for fold := range s.Folds {
		inFold := func(i int) bool { return foldOf[job.train.Trials[i].ID()] == fold }
		held := slices.DeleteFunc(slices.Clone(own), func(i int) bool { return !inFold(i) })
		part, err := fitOn(slices.DeleteFunc(slices.Clone(own), inFold))
		if err != nil {
			return nil, nil, err
		}
		predicted, err := part.Probabilities(env, job.train.Take(held))
		if err != nil {
			return nil, nil, err
		}
		for at, i := range held {
			rows[i] = predicted[at]
		}
	}
	return whole, rows, nil
}

// dealTrials keeps a trial's crops in one fold.
func dealTrials(job task, indices []int, k int) map[data.TrialID]int {
	var ids []data.TrialID
	var units []folds.Unit
	foldOf := map[data.TrialID]int{}
	for _, i := range indices {
		id := job.train.Trials[i].ID()
		if _, seen := foldOf[id]; !seen {
			unit := folds.Unit{Rank: seeded.Rank(job.seed, "stack", id), Counts: make([]int, len(job.classes))}
			unit.Counts[job.labels[i]], foldOf[id] = 1, 0
			ids, units = append(ids, id), append(units, unit)
		}
	}
	for i, fold := range folds.Deal(units, k) {
		foldOf[ids[i]] = fold
	}
	return foldOf
}

// shiftWeights estimates p_test(x) / p_train(x) as the odds of a logistic
// regression that tells the two sets apart (Olivetti et al. 2014).
func shiftWeights(env *engine.Env, c *stackClassifier, train, test *data.Epochs) ([]float64, error) {
	if len(test.Trials) == 0 {
		return nil, engine.BadArg("covariate_shift", "there are no test trials to adapt to").Fix("Put a split above train.")
	}
	env.Note(data.TopicLabelFree, "it adapts to the test trials' samples, without their labels")
	test, err := c.firstLevel(env, test)
	if err != nil {
		return nil, err
	}
	isTest := slices.Concat(make([]int, len(train.Stored)), slices.Repeat([]int{1}, len(test.Stored)))
	model, _, err := linear.Logistic{C: 1, MaxIterations: 1000}.Fit(par.Serial{}, slices.Concat(train.Stored, test.Stored), isTest, 2)
	if err != nil {
		return nil, fmt.Errorf("estimating the covariate shift: %w", err)
	}
	weights, probabilities := make([]float64, len(train.Stored)), make([]float64, 2)
	for i, row := range train.Stored {
		model.Predict(probabilities, row)
		weights[i] = probabilities[1] / math.Max(probabilities[0], 1e-12)
	}
	most := mostShiftWeight * floats.Sum(weights) / float64(len(weights))
	for i := range weights {
		weights[i] = min(weights[i], most)
	}
	floats.Scale(float64(len(weights))/floats.Sum(weights), weights)
	return weights, nil
}
