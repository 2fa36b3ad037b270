package learn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

const networkDoc = `A neural network, trained with Adam on the cross-entropy. Its layers are blocks, in order. It ends in a dense layer with a unit for each class, which is added unless the last layer is a dense one without an activation. With a target it ends in one unit, and minimises the squared error of the standardised target. Standardize its input.`

const (
	networkMemory   = 512 << 20
	defaultPatience = 10
	checkpointEvery = 10 * time.Second
)

type optimiser struct {
	Decay   float64 `arg:"decay" default:"0" min:"0" doc:"After t batches the learning rate is divided by 1 + decay * t. It is not weight decay."`
	Beta2   float64 `arg:"beta2" default:"0.999" min:"0" below:"1" doc:"Adam's memory of the squared gradient."`
	Epsilon float64 `arg:"epsilon" default:"1e-8" above:"0" doc:"Added to the root of the squared gradient."`
}

func (o optimiser) adam(rate, beta1 float64) nn.Adam {
	return nn.Adam{Rate: rate, Decay: o.Decay, Beta1: beta1, Beta2: o.Beta2, Epsilon: o.Epsilon}
}

type network struct {
	Epochs       int     `arg:"epochs" default:"100" min:"1" doc:"Most passes over the train trials."`
	Batch        int     `arg:"batch" default:"32" min:"1" doc:"Trials in a step."`
	Steps        int     `arg:"steps,optional" min:"1" doc:"Most steps in an epoch, for trials with many crops."`
	Patience     int     `arg:"patience,optional" min:"1" doc:"Stop after this many epochs without a lower loss on the validation trials; 10 if the split has any."`
	HistoryBy    string  `arg:"history_by,optional" doc:"A column of the trials. The history also scores the validation trials of each of its values, with a role such as \"validation visual\"."`
	Keep         string  `arg:"keep" default:"best" choices:"best,last" doc:"Which epoch's weights the model gets, if there are validation trials."`
	LearningRate float64 `arg:"learning_rate" default:"0.001" above:"0" doc:"Adam's step size."`
	Beta1        float64 `arg:"beta1" default:"0.9" min:"0" below:"1" doc:"Adam's memory of the gradient."`
	optimiser
	ClassWeights *classWeights `arg:"class_weights" doc:"Weight of each class in the loss; \"balanced\" is inverse to its share of the train trials."`
	Match        *match        `block:"match" doc:"A further loss: the mean squared difference between a layer's result and each trial's row of the train node's targets."`
	Layers       []layer       `blocks:"layer,optional" doc:"The layers, in order."`
}

// classWeights is balanced if it is empty.
type classWeights map[string]float64

func (*classWeights) ArgType() string { return `"balanced", or a map from class to number` }

func (c *classWeights) DecodeArg(value any) (err error) {
	if value == "balanced" {
		*c = classWeights{}
		return nil
	}
	if *c, err = engine.DecodeValue[map[string]float64](value); err == nil && len(*c) == 0 {
		return errors.New("it names no class")
	}
	return err
}

func (c classWeights) of(job task) ([]float64, error) {
	weights := make([]float64, len(job.classes))
	for _, label := range job.labels {
		weights[label]++
	}
	for class, count := range weights {
		if weights[class] = 1; len(c) == 0 {
			weights[class] = float64(len(job.labels)) / (float64(len(weights)) * count)
		}
	}
	for _, name := range sortedKeys(c) {
		class := slices.Index(job.classes, name)
		if class < 0 {
			return nil, engine.BadArg("class_weights", "the train trials have no class %q", name).Fix("%s", engine.Suggest(name, job.classes))
		}
		if weights[class] = c[name]; c[name] <= 0 {
			return nil, engine.BadArg("class_weights", "the weight of %q is not above 0", name).Fix("To leave a class out, do not cut its epochs.")
		}
	}
	return weights, nil
}

// inFixedOrder sorts trials by their identity, so that batches do not depend
// on the order in which they were gathered.
func inFixedOrder(trials *data.Epochs) *data.Epochs {
	order := make([]int, len(trials.Trials))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := trials.Trials[i], trials.Trials[j]
		return cmp.Or(cmp.Compare(a.Recording, b.Recording), cmp.Compare(a.Onset, b.Onset))
	})
	return trials.Take(order)
}

// seedFor gives each set of train trials its own draws. Were all folds and
// subjects to start from the same weights, the trace of those would outlast any
// average of their saliency maps.
func seedFor(seed int, trials []data.Trial) int {
	var identities []any
	for i, trial := range trials {
		if i == 0 || trial.ID() != trials[i-1].ID() {
			identities = append(identities, trial.ID())
		}
	}
	return int(seeded.Rank(seed, identities...) >> 33)
}

func samplesOf(trials *data.Epochs) nn.Samples {
	return nn.Samples{Count: len(trials.Trials), At: trials.At}
}

// examplesOf gives a class that is not listed the label -1.
func examplesOf(trials *data.Epochs, classes []string) nn.Examples {
	examples := nn.Examples{Samples: samplesOf(trials)}
	for _, trial := range trials.Trials {
		examples.Labels = append(examples.Labels, slices.Index(classes, trial.Label))
	}
	return examples
}

// prepare needs no samples.
func (n *network) prepare(job task) (plan *nn.Plan, training nn.Training, err error) {
	if n.Patience > 0 && len(job.validation.Trials) == 0 {
		return nil, training, engine.BadArg("patience", "there are no validation trials to stop on").Fix("Set validation = 0.1 on the split. Test trials are never used for this.")
	}
	training = nn.Training{
		Adam: n.adam(n.LearningRate, n.Beta1), Train: examplesOf(job.train, job.classes), Validation: examplesOf(job.validation, job.classes),
		Epochs: n.Epochs, Batch: n.Batch, Steps: n.Steps, Patience: cmp.Or(n.Patience, defaultPatience), KeepLast: n.Keep == "last", Seed: job.seed,
	}
	if scale := scaleOf(job.values); scale != nil {
		training.Train, training.Validation = scale.examples(job.train, job.values), scale.examples(job.validation, job.validationValues)
	} else if len(job.validation.Trials) > 0 && slices.Max(training.Validation.Labels) < 0 {
		return nil, training, engine.Errorf("no validation trial has a class of the train trials").Fix("Split so that the classes are on both sides.")
	}
	if n.ClassWeights != nil {
		if training.ClassWeights, err = n.ClassWeights.of(job); err != nil {
			return nil, training, err
		}
	}
	err = withLayers(n.Layers, func(blocks []layer) (err error) {
		plan, training.Goals, err = n.plan(job, blocks)
		return err
	})
	return plan, training, err
}

// plan also gives the goal of each head.
func (n *network) plan(job task, blocks []layer) (plan *nn.Plan, goals []nn.Goal, err error) {
	layers := describe(blocks, job.train.Rate)
	for i, block := range blocks {
		if h, ok := block.(*head); ok {
			goal, err := h.goal(&layers[i], job.train.Trials)
			if err != nil {
				return nil, nil, engine.Within(fmt.Sprintf("layer[%d]", i), err)
			}
			goals = append(goals, goal)
		}
	}
	if layers, err = endInScores(layers, max(1, len(job.classes))); err != nil {
		return nil, nil, err
	}
	plan, err = newPlan(shapeOf(job.train.Axes), layers, min(n.Batch, len(job.train.Trials)))
	return plan, goals, err
}

func (n *network) rehearse(job task) error {
	plan, training, err := n.prepare(job)
	if err == nil {
		_, err = n.watch(&training, job.validation)
	}
	if err == nil && n.Match != nil {
		_, err = n.Match.check(plan, job)
	}
	return err
}

func (n *network) fit(_ context.Context, env *engine.Env, job task) (fitted, error) {
	job.train, job.validation = inFixedOrder(job.train), inFixedOrder(job.validation)
	if job.target != "" { // its values follow the trials' order
		if err := job.regress(job.target); err != nil {
			return fitted{}, err
		}
	}
	job.seed = seedFor(job.seed, job.train.Trials)
	plan, training, err := n.prepare(job)
	if err != nil {
		return fitted{}, err
	}
	if n.Match != nil {
		goal, err := n.Match.goal(env, plan, job)
		if err != nil {
			return fitted{}, err
		}
		training.Goals = append(training.Goals, goal)
	}
	watched, err := n.watch(&training, job.validation)
	if err != nil {
		return fitted{}, err
	}
	warnOfScale(env, job.train)
	if training.Checkpoints, err = checkpoints(env); err != nil {
		return fitted{}, err
	}
	training.Progress = func(epoch, step, steps int, loss float64) {
		env.Progress("epoch %d of at most %d, step %d of %d, loss %.4g", epoch, n.Epochs, step, steps, loss)
	}
	model, history := plan.Draw(job.seed, "classifier"), nn.History{}
	trainer, err := nn.NewTrainer(env, model, training)
	if err == nil {
		history, err = trainer.Run()
	}
	validated := len(job.validation.Trials) > 0
	return fitted{"network", &networkClassifier{model, scaleOf(job.values)}, validated, historyTable(history, validated, watched), layerTable(plan.Summary())}, explainFailure(err, job.train, job.validation)
}

// watch has the training score the validation trials of each value of HistoryBy, and returns those values.
func (n *network) watch(training *nn.Training, validation *data.Epochs) (values []string, err error) {
	if n.HistoryBy == "" {
		return nil, nil
	} else if len(validation.Trials) == 0 {
		return nil, engine.BadArg("history_by", "there are no validation trials to score").Fix("Set validation = 0.1 on the split.")
	}
	cells, err := data.TrialColumn(validation.Trials, "history_by", n.HistoryBy)
	all, members := training.Validation, map[string][]int{}
	for i, cell := range cells {
		if all.Targets != nil || all.Labels[i] >= 0 {
			members[cell] = append(members[cell], i)
		}
	}
	values = sortedKeys(members)
	for _, value := range values {
		rows := members[value]
		samples := nn.Samples{Count: len(rows), At: func(i int, buffer []float32) []float32 { return all.At(rows[i], buffer) }}
		training.Watched = append(training.Watched, nn.Examples{Samples: samples, Labels: sliceops.Take(all.Labels, rows), Targets: sliceops.Take(all.Targets, rows)})
	}
	return values, err
}

func checkpoints(env *engine.Env) (nn.Checkpoints, error) {
	dir, err := env.WorkDir()
	return nn.Checkpoints{Dir: dir, Every: checkpointEvery}, err
}

// explainFailure words the errors of the runtime.
func explainFailure(err error, trials, validation *data.Epochs) error {
	if bad, ok := errors.AsType[*nn.SampleError](err); ok {
		if bad.Validation {
			trials = validation
		}
		return engine.Errorf("%s holds NaN or infinite values", trials.Trials[bad.Index]).Fix("Drop it with reject, or mend the step that made them.")
	}
	if _, ok := errors.AsType[*nn.DivergedError](err); ok {
		return engine.BadArg("learning_rate", "%v", err).Fix("Lower learning_rate, and standardize the input.")
	}
	return err
}

func historyTable(history nn.History, validated bool, watched []string) *data.Table {
	number := func(name string) data.Column { return data.NumberColumn(name, "") }
	table := data.NewTable(number("epoch"), data.TextColumn("role"), number("loss"), number("accuracy"), number("auxiliary_loss"), data.BoolColumn("kept"))
	for i, epoch := range history.Epochs {
		table.AddRow(i+1, data.Train.String(), epoch.Train.Loss, epoch.Train.Accuracy, epoch.Auxiliary, i == history.Kept)
		if validated {
			table.AddRow(i+1, data.Validation.String(), epoch.Validation.Loss, epoch.Validation.Accuracy, math.NaN(), i == history.Kept)
		}
		for part, score := range epoch.Watched {
			table.AddRow(i+1, data.Validation.String()+" "+watched[part], score.Loss, score.Accuracy, math.NaN(), i == history.Kept)
		}
	}
	return table
}
