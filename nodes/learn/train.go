package learn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

func trainKind() *engine.Kind {
	return engine.NewKind(engine.Spec{
		Name: "train", Version: 3, Area: area, Traits: []string{data.FitsLabels},
		Methods: trainMethods, Doc: trainHelp,
		Variants: append([]engine.Variant{
			{Name: "lda", Doc: "Linear discriminant analysis, as in scikit-learn.", Struct: (*lda)(nil)},
			{Name: "logistic", Doc: "Penalised logistic regression, as in scikit-learn; multinomial for more than two classes. Standardize its input.", Struct: (*logistic)(nil)},
			{Name: "forest", Doc: "A random forest with Gini splits, as in scikit-learn.", Struct: (*randomForest)(nil)},
			{Name: "stack", Doc: "Stacked generalisation: many small models, and one that learns from their probabilities.", Struct: (*stack)(nil)},
			{Name: "ridge", Doc: "Linear regression with a penalty on the squared weights, for a target.", Struct: (*ridge)(nil)},
			{Name: "sparse_logistic", Doc: "Multinomial logistic regression that selects its features, by automatic relevance determination (Yamashita et al. 2008). It standardises them itself, and has no penalty to tune.", Struct: (*sparseLogistic)(nil)},
			{Name: "network", Doc: networkDoc, Struct: (*network)(nil)},
		}, layerVariants()...),
	}, (*train).Run)
}

const trainHelp = `Fits a classifier or a regression on the train trials, and predicts the others.

It holds one model block. The linear models take all values of a trial as one row of features. Bad channels are
left out, and types of sensor are scaled alike.

With target, ridge or a network predicts that column's number instead of the label. With over_time, each time gets a
model of its own, as in MNE's SlidingEstimator and GeneralizingEstimator, and evaluate gives a row for each.`

const trainMethods = `
{{- if eq .model "network"}}A network was trained on the train trials with Adam
(learning rate {{arg "network.learning_rate"}}, batch {{arg "network.batch"}})
for at most {{arg "network.epochs"}} epochs.{{with layers "network"}} Its layers were {{.}}.{{end}}
{{- else}}A {{if .target}}regression{{else}}classifier{{end}} was trained on the train trials ({{settings}}).{{end}}
{{- with .target}} It predicted {{.}}.{{end}}
{{- if eq .over_time "each" "generalize"}} Each time had a model of its own{{if eq .over_time "generalize"}}, which was tested at all times{{end}}.{{end}}`

type train struct {
	Input *data.Epochs `arg:"input"`
	// Targets belong to the network's match block, but inputs cannot be nested.
	Targets  *data.Epochs `arg:"targets,optional" doc:"Features for a network's match block, such as those of image_features."`
	Target   string       `arg:"target,optional" doc:"A column of numbers in the trial table to predict, such as a reaction time."`
	OverTime string       `arg:"over_time,optional" choices:"together,each,generalize" doc:"Fit one model to all times together (the default), one to each, or one to each that is tested at all times."`
	engine.Seeded
	Model method `blocks:"model"`
}

// method is a model block.
type method interface {
	fit(ctx context.Context, env *engine.Env, task task) (fitted, error)
}

// rehearser is a method that can find its mistakes in a task without samples.
type rehearser interface{ rehearse(task task) error }

// task is all that a method may see. It holds no test trial's label.
type task struct {
	train, validation *data.Epochs
	classes           []string
	labels            []int // of the train trials
	// values and validationValues are a regression's targets, in place of classes and labels.
	values, validationValues []float64
	target                   string
	seed                     int
	// whole is false inside a stack, whose models see parts of a trial, or probabilities.
	whole   bool
	targets *data.Epochs // may be nil
	weights []float64    // of the train trials, or nil
	// unlabelledTest is for a method that adapts to the test trials, which must
	// leave a note of it.
	unlabelledTest *data.Epochs
}

type fitted struct {
	name       string
	classifier data.Classifier
	// tuned is true if the labels of the validation trials guided the fit.
	tuned bool
	// history and layers are nil unless the model is a network.
	history, layers *data.Table
}

type trained struct {
	Model       *data.Model       `port:"model"`
	Predictions *data.Predictions `port:"predictions" doc:"Predictions for the validation and test trials."`
	History     *data.Table       `port:"history" doc:"For a network: epoch, role (train or validation), loss, accuracy, auxiliary_loss, and kept, which marks the epoch whose weights the model has."`
	Layers      *data.Table       `port:"layers" doc:"For a network: layer, type, the rows, columns and maps of its result, and its trainable parameters."`
}

func (t *train) Check() error {
	_, isRidge := t.Model.(*ridge)
	n, isNetwork := t.Model.(*network)
	switch {
	case isRidge && t.Target == "":
		return engine.BadArg("model", "ridge predicts a number, and target is not set").Fix(`Write target = "COLUMN", or use lda or logistic for classes.`)
	case t.Target != "" && t.Model != nil && !isRidge && !isNetwork:
		return engine.BadArg("target", "this model predicts classes").Fix("Use ridge or network for a number, or `relabel` to take the classes from a column.")
	case t.Target != "" && isNetwork && n.ClassWeights != nil:
		return engine.BadArg("model.class_weights", "a regression has no classes").Fix("Remove class_weights.")
	}
	return nil
}

// Memory is small for a network, which reads its trials batch by batch.
func (t *train) Memory(inputBytes int64) int64 {
	if _, ok := t.Model.(*network); ok {
		return networkMemory
	}
	if t.OverTime == "generalize" {
		return 8 * inputBytes
	}
	if _, ok := t.Model.(*lda); ok || t.Target != "" {
		return 4 * inputBytes // it works on a copy in float64
	}
	return inputBytes + inputBytes/4
}

func (t *train) task(env *engine.Env, trials *data.Epochs) (job task, err error) {
	if n, ok := t.Model.(*network); t.Targets != nil && (!ok || n.Match == nil) {
		return job, engine.BadArg("targets", "nothing uses the targets").Fix("Add a match block to a network, or remove targets.")
	}
	job = task{train: trials.Only(data.Train), validation: trials.Only(data.Validation), seed: t.Seed, whole: true, targets: t.Targets, unlabelledTest: trials.Only(data.Test).Unlabelled()}
	if t.Target != "" {
		if err = job.regress(t.Target); err == nil && trials.Roles != nil {
			err = data.FindDesign(trials.Trials, t.Target).CheckFold(env, trials)
		}
	} else {
		job.classes, job.labels, err = job.train.TrainingClasses(env)
	}
	return job, err
}

func (t *train) Preview(_ context.Context, env *engine.Env) (any, error) {
	if _, err := t.positions(); err != nil {
		return nil, err
	}
	model, ok := t.Model.(rehearser)
	if !ok || len(t.Input.Trials) == 0 {
		return nil, nil
	}
	trials, _, err := data.PrepareFit(env, "", t.Input)
	if err != nil {
		return nil, err
	}
	job, err := t.task(env, trials)
	if err != nil {
		return nil, err
	}
	return nil, engine.Within("model", model.rehearse(job))
}

func (t *train) Run(ctx context.Context, env *engine.Env) (*trained, error) {
	if err := t.Input.NeedFinite("input"); err != nil {
		return nil, err
	}
	trials, model, err := data.PrepareFit(env, "", t.Input)
	if err != nil {
		return nil, err
	}
	job, err := t.task(env, trials)
	if err != nil {
		return nil, err
	}
	if model.Positions, err = t.positions(); err != nil {
		return nil, err
	}
	fitter := t.Model.fit
	if model.Target = t.Target; model.Positions != nil {
		fitter = t.fitEachTime
	}
	fit, err := fitter(ctx, env, job)
	if err != nil {
		return nil, engine.Within("model", err)
	}
	model.Method, model.Classifier, model.Classes = fit.name, fit.classifier, job.classes
	model.Lineage = model.Lineage.With(data.NewFit(env, "train", job.train.Trials))
	if fit.tuned {
		tuning := data.NewFit(env, "train", job.validation.Trials)
		tuning.Tuning = true
		model.Lineage = model.Lineage.With(tuning)
	}
	if t.Targets != nil {
		model.Lineage = model.Lineage.With(t.Targets.Lineage...)
	}
	predictions, err := classify(env, model, trials, data.Train)
	return &trained{model, predictions, cmp.Or(fit.history, historyTable(nn.History{}, false, nil)), cmp.Or(fit.layers, layerTable(nil))}, err
}

// classify predicts the held-out trials, or, before a split, all trials,
// which then get the role unsplit.
func classify(env *engine.Env, model *data.Model, input *data.Epochs, unsplit data.Role) (*data.Predictions, error) {
	trials := input.Keep(func(i int) bool { return input.Roles == nil || input.Roles[i] != data.Train })
	if trials.Roles == nil {
		trials.Roles = slices.Repeat([]data.Role{unsplit}, len(trials.Trials))
	}
	if model.Target == "" {
		warnOfUnknownClasses(env, model.Classes, trials)
	}
	probabilities, err := model.Classifier.Probabilities(env, trials.Unlabelled())
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(probabilities, func(row []float64) bool { return slices.ContainsFunc(row, math.IsNaN) }); i >= 0 {
		return nil, engine.BadArg("input", "the prediction for %s is not a number", trials.Trials[i]).Fix("Its values are too large; standardize them.")
	}
	return &data.Predictions{
		Classes: model.Classes, Trials: trials.Trials, Roles: trials.Roles,
		Probabilities: probabilities, Lineage: model.Lineage.With(input.Lineage...), Positions: model.Positions, Target: model.Target,
	}, nil
}

// warnOfUnknownClasses names the held-out classes that the model cannot predict.
func warnOfUnknownClasses(env *engine.Env, known []string, trials *data.Epochs) {
	for _, role := range []data.Role{data.Validation, data.Test} {
		unknown := trials.Keep(func(i int) bool {
			return trials.Roles[i] == role && trials.Trials[i].Label != "unlabelled" && !slices.Contains(known, trials.Trials[i].Label)
		})
		classes, groups, _ := unknown.GroupBy("input", "label") // every trial has that column
		for i, class := range classes {
			env.Warn("the class %q has %d %s trials and 0 train trials, so none of them can be predicted rightly; the model knows %s", class, len(data.Spans(groups[i].Trials)), role, engine.QuoteAll(known))
		}
	}
}

// predictEach gives a row of probabilities for each trial, in parallel.
func predictEach(env *engine.Env, trials *data.Epochs, classes int, predict func(dst []float64, features []float32)) ([][]float64, error) {
	const batch = 256 // a prediction can be quicker than handing it out
	rows := slices.AppendSeq(make([][]float64, 0, len(trials.Trials)), slices.Chunk(make([]float64, len(trials.Trials)*classes), classes))
	return rows, env.Parallel((len(rows)+batch-1)/batch, func(_, part int) error {
		for i := part * batch; i < min(len(rows), (part+1)*batch); i++ {
			predict(rows[i], trials.At(i, nil))
		}
		return nil
	})
}
