package nn

import (
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

const goldenTolerance = 1e-4

// pattern gives the values of its namesake in testdata/layers.py.
func pattern(salt, n int, scale, offset float32) []float32 {
	values := make([]float32, n)
	for at := range values {
		i := at + 13*salt
		values[at] = offset + scale*(float32((i*i*7919+i*104729+salt*31337)%10007)/5003.5-1)
	}
	return values
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func patterned(t *testing.T, input [3]int, layers []Layer) *Network {
	was := drawNormal
	t.Cleanup(func() { drawNormal = was })
	drawNormal = func(dst []float32, _ uint64) { copy(dst, pattern(99, len(dst), 1, 0)) }
	salt := 0
	return must(must(NewPlan(Shape{input[0], input[1], input[2]}, layers)).fill(func(_ *placed, spec paramSpec, _ string) ([]float32, error) {
		salt++
		terms, special := map[string][2]float32{"low": {0.2}, "width": {0.4}, "scale": {0.5, 1}, "variance": {0.5, 1}}[spec.name]
		if !special {
			terms[0] = 0.5
		}
		return pattern(salt, spec.size(), terms[0], terms[1]), nil
	}))
}

func samplesIn(values []float32, shape Shape) Samples {
	return Samples{len(values) / shape.Size(), func(i int, _ []float32) []float32 { return part(values, i, shape) }}
}

// probe is a network in a graph, with the gradients of its output times a seed.
type probe struct {
	g          *graph
	x, y, seed value
	learned    []learned
	// gradients starts with that of the input, if it varies.
	gradients []value
}

func newProbe(run par.Runner, network *Network, capacity int, training, inputVaries bool) *probe {
	p := &probe{}
	p.g = must(newGraph(run, capacity, func(g *graph) {
		g.training, g.sampling, p.x = training, training, g.input(network.Input, inputVaries)
		wired := g.wire(network, p.x, training, "")
		p.y, p.learned, p.seed = wired.output, wired.learned, g.input(wired.output.Shape, false)
		var by []value
		if inputVaries {
			by = append(by, p.x)
		}
		for _, param := range wired.learned {
			by = append(by, param.value)
		}
		if len(by) > 0 {
			p.gradients = g.differentiate(p.y, p.seed, by...)
		}
	}))
	return p
}

// results lists the output and the gradients.
func (p *probe) results(batch int) (all [][]float32) {
	must(0, p.g.execute(batch))
	for _, v := range append([]value{p.y}, p.gradients...) {
		all = append(all, slices.Clone(p.g.active(v, v.node.Value())))
	}
	return all
}

func TestLayersMatchPyTorch(t *testing.T) {
	type golden struct {
		Input                         [3]int
		Layers                        []Layer
		Predicting, Training, Tracked [][]float64
	}
	for name, c := range testkit.ReadJSON[map[string]golden](t, "testdata/layers.json") {
		t.Run(name, func(t *testing.T) {
			compare := func(mode string, training, inputVaries bool, want [][]float64) {
				network := patterned(t, c.Input, c.Layers)
				p := newProbe(par.Serial{}, network, 4, training, inputVaries)
				copy(p.x.samples(), pattern(50, 3*p.x.Size(), 1, 0.25))
				copy(p.seed.samples(), pattern(51, 3*p.y.Size(), 1, 0))
				got := p.results(3)
				if training {
					want = slices.Concat(want, c.Tracked)
					for _, param := range network.Params {
						if strings.HasPrefix(param.Name, BatchNorm) && (strings.HasSuffix(param.Name, "mean") || strings.HasSuffix(param.Name, "variance")) {
							got = append(got, param.Data)
						}
					}
				}
				if len(got) != len(want) {
					t.Fatalf("%s: %d results, want %d", mode, len(got), len(want))
				}
				for i := range want {
					testkit.Close(t, mode+" "+string(rune('0'+i)), got[i], want[i], goldenTolerance)
				}
			}
			compare("predicting", false, true, c.Predicting)
			compare("training", true, true, c.Training)
			// This is the path that fuses EEGNet's opening.
			compare("training on a fixed input", true, false, slices.Delete(c.Training, 1, 2))
		})
	}
}

type trainingGolden struct {
	Adam struct {
		Input  [3]int
		Layers []Layer
		Losses []float64
		Params [][]float64
	}
	Contest, Remedies contestGolden
}

type contestGolden struct {
	Generator, Discriminator []Layer
	Losses, Images           []float64
	Gradients                [][]float64
}

func TestAdamFollowsPyTorch(t *testing.T) {
	want := testkit.ReadJSON[trainingGolden](t, "testdata/training.json").Adam
	network, all := patterned(t, want.Input, want.Layers), counting(12)
	training := Training{
		Adam: Adam{0.01, 0.05, 0.9, 0.999, 1e-8}, Batch: 7, ClassWeights: []float64{1, 2, 0.5},
		Train: Examples{Samples: samplesIn(pattern(50, 12*network.Input.Size(), 1, 0), network.Input), Labels: slices.Repeat([]int{0, 1, 2}, 4)},
		Goals: []Goal{{Layer: "side", Weight: 0.3, Labels: slices.Repeat([]int{0, 1}, 6)}, {Layer: "feature", Weight: 2, Targets: slices.Collect(slices.Chunk(pattern(52, 60, 1, 0), 5))}},
	}
	for i := 0; i < 12; i += 4 {
		training.Goals[1].Targets[i] = nil
	}
	trainer, losses := must(NewTrainer(par.Serial{}, network, training)), []float64{}
	for range 10 {
		losses = append(losses, must(trainer.Step(all[:7])), must(trainer.Step(all[7:])))
	}
	testkit.Close(t, "losses", losses, want.Losses, goldenTolerance)
	for i, param := range network.Params {
		testkit.Close(t, param.Name, param.Data, want.Params[i], goldenTolerance)
	}
}

func TestContestFollowsPyTorch(t *testing.T) {
	golden := testkit.ReadJSON[trainingGolden](t, "testdata/training.json")
	t.Run("plain", func(t *testing.T) { checkContest(t, golden.Contest, 0) })
	golden.Remedies.Discriminator = SpectrallyNormalised(golden.Remedies.Discriminator)
	t.Run("remedies", func(t *testing.T) { checkContest(t, golden.Remedies, 0.6) })
}

func checkContest(t *testing.T, want contestGolden, averaging float64) {
	generator, discriminator := patterned(t, [3]int{1, 1, 6}, want.Generator), patterned(t, [3]int{4, 4, 3}, want.Discriminator)
	referee := must(NewReferee(par.Serial{}, generator, discriminator, Contest{
		Adam: Adam{0.01, 0, 0.5, 0.999, 1e-8}, Batch: 5, RealWeight: 1, ClassWeight: 1, Averaging: averaging, Labels: []int{0, 1, 2, 0, 1},
		Conditions: samplesIn(pattern(50, 30, 1, 0), generator.Input), Images: samplesIn(pattern(51, 240, 1, 0), discriminator.Input),
	}))
	var losses []float64
	for step := range 3 {
		l := must(referee.Step(counting(5)))
		losses = append(losses, l.DiscriminatorReal, l.DiscriminatorClass, l.GeneratorReal, l.GeneratorClass)
		if gradients := slices.Concat(referee.critic.gradients, referee.artist.gradients); step == 0 {
			for i, param := range slices.Concat(referee.critic.params, referee.artist.params) {
				testkit.Close(t, param.name, gradients[i].samples(), want.Gradients[i], goldenTolerance)
			}
		}
	}
	testkit.Close(t, "losses", losses, want.Losses, goldenTolerance)
	must(referee.Run()) // no epoch is left, so this only adopts the average
	var images []float32
	must(0, generator.Apply(par.Serial{}, referee.Conditions, "", func(_ int, image []float32) { images = append(images, image...) }))
	testkit.Close(t, "images", images, want.Images, goldenTolerance)
}
