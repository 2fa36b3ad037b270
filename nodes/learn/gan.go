package learn

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

func ganKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "gan", Version: 2, Area: area, Traits: []string{data.FitsLabels, engine.Dear}, Variants: layerVariants(), Methods: ganMethods, Doc: ganHelp}, (*gan).Run)
}

const ganHelp = `Trains a generator to draw each trial's image from its features.

It learns from the train and validation trials. The discriminator sees images alone, and tells real from
generated ones and the classes apart. Its loss is the binary cross-entropy of real images plus that of generated
ones, plus the cross-entropy of the real images' classes. The generator's is the binary cross-entropy of its
images being taken for real, plus the cross-entropy of their classes. Each batch updates the discriminator and
then the generator. An interrupted training resumes.

With these losses alone the generator tends to draw one image for each class, which changes from epoch to epoch,
so that the result depends on the seed. The study image-reconstruction shows the remedies: conditional in place
of the class head, a larger deviation of the weighted_gaussian, spectral_norm and averaging.

It warns of a collapse: a class whose generated images vary less than a quarter as much as its real ones. Noise
varies too, so variety is no sign of good images.`

const ganMethods = `A conditional GAN was trained for {{.epochs}} epochs with Adam
(learning rate {{.learning_rate}}, batch {{.batch}}).
The generator had the layers {{layers "generator"}}. The discriminator had {{layers "discriminator"}}.
{{if .conditional}}It told real from generated images within each class.{{else}}It also classified the images.{{end}}
{{if .spectral_norm}}Its weights were spectrally normalised.{{end}}
{{if .averaging}}The generator's weights were averaged over the steps (decay {{.averaging}}).{{end}}`

type gan struct {
	Input  *data.Epochs `arg:"input" doc:"The condition of each trial, such as the activations of predict."`
	Images *data.Epochs `arg:"images" doc:"The images that the trials name."`
	pairing
	Epochs       int     `arg:"epochs" default:"100" min:"1" doc:"Passes over the trials."`
	Batch        int     `arg:"batch" default:"16" min:"2" doc:"Trials in a step."`
	LearningRate float64 `arg:"learning_rate" default:"1e-4" above:"0" doc:"Adam's step size, for both networks."`
	Beta1        float64 `arg:"beta1" default:"0.5" min:"0" below:"1" doc:"Adam's memory of the gradient."`
	optimiser
	Conditional  bool    `arg:"conditional,optional" doc:"The head \"real\" gives a score for each class, and an image is judged by that of its trial's class (Mescheder et al. 2018). The generator must then match each class's images, and needs no class head."`
	SpectralNorm bool    `arg:"spectral_norm,optional" doc:"Divide the weights of the discriminator's conv and dense layers, but for the last of each head, by their largest singular value (Miyato et al. 2018)."`
	Averaging    float64 `arg:"averaging,optional" min:"0" below:"1" doc:"The model gets a moving average of the generator's weights, which keeps this share at each step, such as 0.997 (Yazıcı et al. 2019). Its batch_norm statistics are then measured anew."`
	engine.Seeded
	Generator     layerList `block:"generator" doc:"Layers from a condition to an image whose values run from -1 to 1, as after tanh. A weighted_gaussian brings in the noise."`
	Discriminator layerList `block:"discriminator" doc:"Layers on an image. They end in the heads \"real\" and \"class\"; one that is left out is a single dense layer. A class head of weight 0 is not trained."`
}

type layerList struct {
	Layers []layer `blocks:"layer" doc:"The layers, in order."`
}

type trainedGAN struct {
	Model   *data.Model `port:"model" doc:"The generator, for generate."`
	History *data.Table `port:"history" doc:"epoch, network, head and loss."`
	Layers  *data.Table `port:"layers" doc:"network, and the columns of train's layers."`
	Variety *data.Table `port:"variety" doc:"For each label: images (at most 64 train trials), the standard deviation of a pixel among the generated and the real ones, and variety, their ratio."`
}

func (*gan) Memory(int64) int64 { return 4 * networkMemory }

// contest is what a training needs, found without samples.
type contest struct {
	nn.Contest
	model                    *data.Model
	trials                   *data.Epochs
	classes                  []string
	generator, discriminator *nn.Plan
}

func (g *gan) prepare(env *engine.Env) (*contest, error) {
	if err := g.Images.NeedImages("images"); err != nil {
		return nil, err
	}
	input, model, err := data.PrepareFit(env, "gan", g.Input)
	if err != nil {
		return nil, err
	}
	trials := inFixedOrder(input.Keep(func(i int) bool { return input.Role(i) != data.Test }))
	rows, err := g.pair(trials.Trials, g.Images)
	if err != nil {
		return nil, err
	}
	c := &contest{model: model, trials: trials.Keep(func(i int) bool { return rows[i] >= 0 })}
	if rows = slices.DeleteFunc(rows, func(row int) bool { return row < 0 }); len(rows) < 2 {
		return nil, engine.BadArg("column", "%d train trials name an image in the column %q", len(rows), g.Column).
			Fix("Check column and only. The trials have the columns %s.", engine.QuoteAll(data.ColumnNames(trials.Trials)))
	}
	c.Contest = nn.Contest{Adam: g.adam(g.LearningRate, g.Beta1), Conditions: samplesOf(c.trials), Averaging: g.Averaging, Epochs: g.Epochs, Batch: g.Batch, Seed: g.Seed}
	c.Images = nn.Samples{Count: len(rows), At: func(i int, signed []float32) []float32 {
		for at, level := range g.Images.At(rows[i], nil) {
			signed[at] = 2*level - 1
		}
		return signed
	}}
	if c.classes, c.Labels, err = c.trials.TrainingClasses(env); err != nil {
		return nil, err
	}
	return c, errors.Join(
		engine.Within("generator", withLayers(g.Generator.Layers, func(blocks []layer) error { return g.planGenerator(c, blocks) })),
		engine.Within("discriminator", withLayers(g.Discriminator.Layers, func(blocks []layer) error { return g.planDiscriminator(c, blocks) })))
}

func (g *gan) planGenerator(c *contest, blocks []layer) (err error) {
	layers := describe(blocks, g.Input.Rate)
	if i := slices.IndexFunc(layers, func(l nn.Layer) bool { return l.Type == nn.Head }); i >= 0 {
		return engine.BadArg(fmt.Sprintf("layer[%d]", i), "a generator has no heads").Fix("Remove it.")
	}
	if c.generator, err = newPlan(shapeOf(c.trials.Axes), layers, g.Batch); err != nil {
		return err
	}
	if out, _ := c.generator.Shape(""); out != shapeOf(g.Images.Axes) {
		return engine.BadArg(fmt.Sprintf("layer[%d]", len(layers)-1), "the generator gives %s, and the images are %s", out, shapeOf(g.Images.Axes)).
			Fix("Change its kernels, strides or last filters, or the size of the images.")
	}
	if !slices.ContainsFunc(c.generator.Summary(), func(l nn.Summary) bool { return l.Parameters > 0 }) {
		return engine.Errorf("the generator has nothing to learn").Fix("Add transposed_conv layers.")
	}
	return nil
}

func (g *gan) planDiscriminator(c *contest, blocks []layer) (err error) {
	layers, outputs := describe(blocks, 0), map[string]int{nn.RealHead: 1, nn.ClassHead: len(c.classes)}
	weights := map[string]float64{nn.RealHead: 1, nn.ClassHead: 1}
	if g.Conditional {
		outputs[nn.RealHead] = len(c.classes)
	}
	for i, block := range blocks {
		h, isHead := block.(*head)
		switch place := fmt.Sprintf("layer[%d]", i); {
		case isHead && outputs[h.Name] == 0:
			return engine.BadArg(place+".name", "a discriminator has no head %q", h.Name).Fix("%s", engine.Suggest(h.Name, sortedKeys(outputs)))
		case isHead && h.Column != "label":
			return engine.BadArg(place+".column", "a discriminator's heads classify no other column").Fix("Remove column, or use relabel above.")
		case isHead:
			if layers[i].Layers, err = endInScores(layers[i].Layers, outputs[h.Name]); err != nil {
				return engine.Within(place, err)
			}
			weights[h.Name] = h.Weight
		case i > 0 && layers[i-1].Type == nn.Head:
			return engine.BadArg(place, "this layer comes after a head").Fix("A discriminator ends in its heads; move the layer above them or into one.")
		}
	}
	for _, name := range sortedKeys(outputs) {
		if !slices.ContainsFunc(layers, func(l nn.Layer) bool { return l.Type == nn.Head && l.Name == name }) {
			layers = append(layers, nn.Layer{Type: nn.Head, Name: name, Layers: []nn.Layer{{Type: nn.Dense, Units: outputs[name], Bias: true}}})
		}
	}
	c.RealWeight, c.ClassWeight = weights[nn.RealHead], weights[nn.ClassHead]
	if g.SpectralNorm {
		layers = nn.SpectrallyNormalised(layers)
	}
	for i, l := range layers {
		if c.ClassWeight == 0 && l.Type == nn.Head && l.Name == nn.ClassHead {
			layers[i] = nn.Layer{Type: nn.Identity}
		}
	}
	c.discriminator, err = newPlan(shapeOf(g.Images.Axes), layers, 2*g.Batch)
	return err
}

func (g *gan) Preview(_ context.Context, env *engine.Env) (any, error) {
	_, err := g.prepare(env)
	return nil, err
}

func (g *gan) Run(_ context.Context, env *engine.Env) (*trainedGAN, error) {
	c, err := g.prepare(env)
	if err != nil {
		return nil, err
	}
	if c.Checkpoints, err = checkpoints(env); err != nil {
		return nil, err
	}
	c.Progress = func(epoch, step, steps int, l nn.Losses) {
		env.Progress("epoch %d of %d, step %d of %d, losses %.3g (discriminator) and %.3g (generator)",
			epoch, g.Epochs, step, steps, l.DiscriminatorReal+l.DiscriminatorClass, l.GeneratorReal+l.GeneratorClass)
	}
	network := c.generator.Draw(g.Seed, "generator")
	referee, err := nn.NewReferee(env, network, c.discriminator.Draw(g.Seed, "discriminator"), c.Contest)
	if err != nil {
		return nil, err
	}
	epochs, err := referee.Run()
	if err != nil {
		return nil, explainFailure(err, c.trials, nil)
	}
	out := &trainedGAN{c.model, data.NewTable(data.NumberColumn("epoch", ""), data.TextColumn("network"), data.TextColumn("head"), data.NumberColumn("loss", "")), &data.Table{}, nil}
	if out.Variety, err = g.variety(env, c, network); err != nil {
		return nil, err
	}
	out.Model.Transformer, out.Model.Classes = &generator{network}, c.classes
	out.Model.Lineage = out.Model.Lineage.With(data.NewFit(env, "gan", c.trials.Trials))
	for i, l := range epochs {
		out.History.AddRow(i+1, "discriminator", nn.RealHead, l.DiscriminatorReal)
		if c.ClassWeight > 0 {
			out.History.AddRow(i+1, "discriminator", nn.ClassHead, l.DiscriminatorClass)
		}
		out.History.AddRow(i+1, "generator", nn.RealHead, l.GeneratorReal)
		if c.ClassWeight > 0 {
			out.History.AddRow(i+1, "generator", nn.ClassHead, l.GeneratorClass)
		}
	}
	out.Layers.Append(engine.Coords{{Name: "network", Value: "generator"}}, layerTable(c.generator.Summary()))
	out.Layers.Append(engine.Coords{{Name: "network", Value: "discriminator"}}, layerTable(c.discriminator.Summary()))
	return out, nil
}
