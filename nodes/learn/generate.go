package learn

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func init() { data.RegisterPortable[generator]("generator") }

type generator struct{ Network *nn.Network }

func (g *generator) Axes([]data.Axis) []data.Axis {
	plan, _ := g.Network.Plan() // it was planned before it was trained or loaded
	out, _ := plan.Shape("")
	return data.ImageAxes(out.Rows, out.Cols)
}

func (g *generator) Quantity() string { return "intensity" }

// Transform draws an image with the noise at its mean.
func (g *generator) Transform(dst, trial []float32) error {
	one := nn.Samples{Count: 1, At: func(int, []float32) []float32 { return trial }}
	return g.Network.Apply(par.Serial{}, one, "", func(_ int, signed []float32) { toLevels(dst, signed) })
}

func toLevels(dst, signed []float32) {
	for i, value := range signed {
		dst[i] = max(0, min(1, (value+1)/2))
	}
}

func (g *generator) Export() (any, []data.Tensor) {
	return networkSettings{Layers: g.Network.Layers}, g.Network.Params
}

func (g *generator) Import(model *data.Model, settings json.RawMessage, file *data.TensorFile) (err error) {
	g.Network, err = importNetwork(model, settings, file, func(out nn.Shape) error {
		if out.Maps != 3 {
			return errors.New("it gives no image")
		}
		return nil
	})
	return err
}

func generateKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "generate", Version: 2, Area: area, Methods: generateMethods, Doc: generateHelp}, (*generate).Run)
}

const generateHelp = `Draws an image for each held-out trial, with a trained generator.

The images keep their trials' labels and columns. To score them, give them to predict with a classifier of
images, and evaluate that.`

const generateMethods = `An image was generated for each of the {{.role}} trials.`

type generate struct {
	Input    *data.Epochs      `arg:"input" doc:"Conditions like those that the gan was given."`
	Model    *data.Model       `arg:"model" doc:"A gan or load_model node."`
	Role     string            `arg:"role" default:"test" choices:"test,validation,train,all" doc:"Which of split trials to draw."`
	Only     map[string]string `arg:"only,optional" doc:"Draw only the trials whose columns have these values, such as { task = \"imagined\" }."`
	Examples int               `arg:"examples" default:"8" min:"1" max:"100" doc:"Images of each class in the grid."`
	engine.Seeded
}

type generated struct {
	Images *data.Epochs `port:"images"`
	Grid   *data.Figure `port:"grid" doc:"A row for each class, of trials taken at even steps and not by merit."`
}

func (g *generate) Run(_ context.Context, env *engine.Env) (*generated, error) {
	model, ok := g.Model.Transformer.(*generator)
	if !ok {
		return nil, engine.BadArg("model", "the model of %s draws no images", g.Model.Method).Fix("Give it a gan node.")
	}
	input, err := g.Model.Prepare(env, g.Input)
	if err != nil {
		return nil, err
	}
	trials, err := input.Keep(func(i int) bool {
		return input.Roles == nil || g.Role == "all" || input.Roles[i].String() == g.Role
	}).Having("only", g.Only)
	if err != nil {
		return nil, err
	}
	if len(trials.Trials) == 0 {
		return nil, engine.BadArg("role", "the input has no such %s trials", g.Role).Fix("Check role and only.")
	}
	images := trials.Reshaped(model.Axes(nil))
	images.Quantity, images.Unit, images.Lineage = model.Quantity(), "", images.Lineage.With(g.Model.Lineage...)
	images.Stored = recording.NewRows(len(images.Trials), images.Size())
	err = model.Network.Generate(env, samplesOf(trials), func(i int) uint64 { return seeded.Rank(g.Seed, "generate", trials.Trials[i].Span) },
		func(i int, signed []float32) { toLevels(images.Stored[i], signed) })
	return &generated{images, g.grid(images)}, explainFailure(err, trials, nil)
}

func (g *generate) grid(images *data.Epochs) *data.Figure {
	classes, labels := images.Classes()
	rows := make([][][]float32, len(classes))
	for i, label := range labels {
		rows[label] = append(rows[label], images.Stored[i])
	}
	for class, all := range rows {
		shown := make([][]float32, min(len(all), g.Examples))
		for i := range shown {
			shown[i] = all[i*len(all)/len(shown)]
		}
		rows[class] = shown
	}
	title := "Generated images"
	if g.Role != "all" && images.Roles != nil {
		title = fmt.Sprintf("Images generated from %s trials", g.Role)
	}
	for _, column := range sortedKeys(g.Only) {
		title += fmt.Sprintf(", %s %s", column, g.Only[column])
	}
	return &data.Figure{SVG: picture.Grid(title, classes, rows, images.Axes[1].Len())}
}
