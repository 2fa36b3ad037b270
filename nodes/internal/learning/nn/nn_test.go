package nn

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func gaussian(random *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

// randomNetwork has only smooth layers, since a difference across a kink says nothing.
func randomNetwork(random *rand.Rand) *Network {
	size := func(most int) int { return 1 + random.IntN(most) }
	input, layers := Shape{size(4), 3 + size(8), size(2)}, []Layer{}
	for len(layers) < 5 {
		next := Layer{
			Type:  []string{Dense, Conv, DepthwiseConv, SeparableConv, TransposedConv, BatchNorm, Activation, AveragePool, Dropout, GRU, WeightedGaussian}[random.IntN(11)],
			Units: size(10), Multiplier: size(2), Kernel: []int{size(3), size(3)}, Share: 0.3, Momentum: 0.1, Epsilon: 0.1, PyTorch: size(2) == 1,
		}
		switch next.Type {
		case Conv, TransposedConv:
			next.Stride = []int{size(2), size(2)}
			fallthrough
		case Dense, DepthwiseConv, SeparableConv:
			next.Same, next.Bias = size(2) == 1, size(2) == 1
			fallthrough
		case Activation:
			next.Activation = []string{"linear", "tanh", "sigmoid"}[random.IntN(3)]
		}
		if _, err := NewPlan(input, append(layers, next)); err == nil {
			layers = append(layers, next)
		}
	}
	return must(NewPlan(input, layers)).Draw(random.Int(), "test")
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		network := randomNetwork(random)
		p := newProbe(par.Serial{}, network, 3, true, true)
		copy(p.x.samples(), gaussian(random, 3*p.x.Size()))
		copy(p.seed.samples(), gaussian(random, 3*p.y.Size()))
		copy(p.g.noise, []uint64{1, 2, 3})
		dot := func(a, b []float32) (sum float64) {
			for i := range a {
				sum += float64(a[i]) * float64(b[i])
			}
			return sum
		}
		variables := [][]float32{p.x.samples()}
		for _, param := range p.learned {
			variables = append(variables, param.weights)
		}
		first := p.results(3)
		for i, values := range variables {
			const step = 2e-3
			direction, kept := gaussian(random, len(values)), slices.Clone(values)
			at := func(distance float32) float64 {
				for j := range values {
					values[j] = kept[j] + distance*direction[j]
				}
				return dot(p.results(3)[0], p.seed.samples())
			}
			numeric, analytic := (at(step)-at(-step))/(2*step), dot(first[i+1], direction)
			copy(values, kept)
			// The second term is the rounding of the outputs, divided by the step.
			if allowed := 0.01*math.Sqrt(sumOfSquares(first[i+1])) + 1e-3*math.Sqrt(sumOfSquares(first[0])); math.Abs(numeric-analytic) > allowed {
				t.Errorf("seed %d, variable %d: slope %g, but the gradient gives %g in %+v", seed, i, numeric, analytic, network.Layers)
			}
		}
	}
}

var (
	testNorm = Layer{Type: BatchNorm, Momentum: 0.1, Epsilon: 1e-5}
	testStem = []Layer{{Type: Conv, Units: 4, Kernel: []int{1, 33}, Same: true, Bias: true}, testNorm, {Type: DepthwiseConv, Kernel: []int{0, 1}, Multiplier: 2}}
)

func TestTheFusedStemMatchesItsLayersOnALargeBatch(t *testing.T) {
	var results [2][][]float32
	for i := range results {
		random := rand.New(rand.NewPCG(1, 1))
		p := newProbe(par.Serial{}, must(NewPlan(Shape{60, 70, 1}, testStem)).Draw(0, ""), 40, true, i == 0)
		copy(p.x.samples(), gaussian(random, 40*p.x.Size()))
		copy(p.seed.samples(), gaussian(random, 40*p.y.Size()))
		results[i] = p.results(40)
	}
	for i, want := range slices.Delete(results[0], 1, 2) {
		if i != 2 { // the gradient of the bias is zero, and mere rounding in the layers
			testkit.Close(t, "result "+string(rune('0'+i)), results[1][i], want, goldenTolerance)
		}
	}
}

// A name keeps a layer apart from the next, and a leaky activation of slope 1 a bias from its convolution.
func TestFusedLayersGiveTheValuesOfSeparateOnes(t *testing.T) {
	var results [2][][]float32
	for i, apart := range []string{"", "leaky_relu"} {
		random, layers := rand.New(rand.NewPCG(1, 1)), []Layer{
			{Type: Conv, Units: 19, Kernel: []int{3}, Same: true, Bias: true, Activation: apart, Slope: 1},
			{Type: BatchNorm, Momentum: 0.1, Epsilon: 1e-3, Name: apart},
			{Type: Activation, Activation: "elu"},
			{Type: MaxPool, Kernel: []int{3}, Stride: []int{2}},
		}
		network := must(NewPlan(Shape{20, 31, 2}, layers)).Draw(0, "")
		copy(network.Params[1].Data, gaussian(random, 19))
		p := newProbe(backwards{}, network, 9, true, true)
		copy(p.x.samples(), gaussian(random, 9*p.x.Size()))
		copy(p.seed.samples(), gaussian(random, 9*p.y.Size()))
		results[i] = p.results(7)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error("the results or gradients differ")
	}
}

// backwards claims many cores, and runs loops from their end.
type backwards struct{}

func (backwards) Workers() int { return 5 }

func (backwards) Parallel(n int, body func(worker, i int) error) (err error) {
	for i := n - 1; i >= 0 && err == nil; i-- {
		err = body(i%5, i)
	}
	return err
}

func smallTraining() (*Plan, Training) {
	plan := must(NewPlan(Shape{16, 64, 1}, slices.Concat(testStem, []Layer{
		{Type: ChannelAttention, Reduction: 2}, {Type: Conv, Units: 40, Kernel: []int{9}, Same: true, Bias: true}, testNorm, {Type: Dropout, Share: 0.2},
		{Type: MaxPool, Kernel: []int{2}}, {Type: GRU, Units: 24}, {Type: Dense, Units: 400, Activation: "elu"}, {Type: Dense, Units: 2, MaxNorm: 0.5},
	})))
	examples := func(seed uint64, n int) Examples {
		return Examples{Samples: samplesIn(gaussian(rand.New(rand.NewPCG(seed, 0)), n*plan.in.Size()), plan.in), Labels: slices.Repeat([]int{0, 1}, n/2)}
	}
	return plan, Training{Adam: Adam{0.01, 0, 0.9, 0.999, 1e-8}, Train: examples(1, 140), Validation: examples(2, 60), Epochs: 20, Batch: 64, Patience: 2}
}

func train(run par.Runner, plan *Plan, training Training) (*Network, History, error) {
	network := plan.Draw(0, "")
	history, err := must(NewTrainer(run, network, training)).Run()
	return network, history, err
}

func TestTrainingStopsEarlyAndIgnoresTheCores(t *testing.T) {
	plan, training := smallTraining()
	want, history, err := train(par.Serial{}, plan, training)
	if err != nil || len(history.Epochs) != history.Kept+3 {
		t.Fatalf("history %+v, error %v", history, err)
	}
	kept := must(must(must(NewTrainer(par.Serial{}, want, training)).validator(training.Validation))())
	if kept != history.Epochs[history.Kept].Validation {
		t.Errorf("the kept weights score %v, in the history %+v", kept, history)
	}
	if got, _, _ := train(backwards{}, plan, training); !reflect.DeepEqual(got, want) {
		t.Error("the weights depend on how the work is divided")
	}
}

// interrupted fails once stop is set.
type interrupted struct {
	par.Serial
	stop bool
}

func (r *interrupted) Parallel(n int, body func(worker, i int) error) error {
	if r.stop {
		return errors.New("interrupted")
	}
	return r.Serial.Parallel(n, body)
}

func TestTrainingResumesToTheSameWeights(t *testing.T) {
	plan, training := smallTraining()
	want, wantHistory, _ := train(par.Serial{}, plan, training)
	training.Checkpoints.Dir = t.TempDir()
	run, steps := &interrupted{}, 0
	training.Progress = func(epoch, step, _ int, _ float64) { steps, run.stop = steps+1, epoch == 2 && step == 2 }
	if _, _, err := train(run, plan, training); err == nil {
		t.Fatal("the training was not interrupted")
	}
	for _, state := range []string{"whole", "damaged"} {
		got, history, err := train(par.Serial{}, plan, training)
		if err != nil || !reflect.DeepEqual(got, want) || !reflect.DeepEqual(history, wantHistory) || steps != 3*len(history.Epochs) {
			t.Errorf("%s checkpoint: %d steps, error %v, history %+v", state, steps, err, history)
		}
		path := filepath.Join(training.Checkpoints.Dir, "checkpoint.safetensors")
		content := must(os.ReadFile(path))
		content[len(content)-4] ^= 1
		steps = must(0, os.WriteFile(path, content, 0o666))
	}
}

func TestAStepAllocatesLittle(t *testing.T) {
	plan, training := smallTraining()
	trainer, batch, least := must(NewTrainer(par.Serial{}, plan.Draw(0, ""), training)), counting(64), uint64(math.MaxUint64)
	for range 5 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		must(trainer.Step(batch))
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	if t.Log(least, "bytes"); least > 64<<10 && !raceDetector {
		t.Fail()
	}
}

func TestAContestResumesToTheSameWeights(t *testing.T) {
	random, condition, image := rand.New(rand.NewPCG(3, 0)), flat(5), Shape{4, 4, 3}
	contest := Contest{
		Adam: Adam{0.01, 0, 0.5, 0.999, 1e-8}, Epochs: 3, Batch: 4, Averaging: 0.8, RealWeight: 1, ClassWeight: 1, Labels: slices.Repeat([]int{0, 1}, 5),
		Conditions: samplesIn(gaussian(random, 50), condition), Images: samplesIn(gaussian(random, 480), image),
	}
	train := func(run par.Runner) (*Network, []Losses, error) {
		generator := must(NewPlan(condition, []Layer{{Type: WeightedGaussian}, {Type: TransposedConv, Units: 3, Kernel: []int{4}}, testNorm})).Draw(0, "")
		discriminator := must(NewPlan(image, SpectrallyNormalised([]Layer{
			{Type: Conv, Units: 2, Kernel: []int{2}}, testNorm, {Type: Dropout, Share: 0.3},
			{Type: Head, Name: RealHead, Layers: []Layer{{Type: Dense, Units: 1}}}, {Type: Head, Name: ClassHead, Layers: []Layer{{Type: Dense, Units: 2}}},
		}))).Draw(0, "")
		losses, err := must(NewReferee(run, generator, discriminator, contest)).Run()
		return generator, losses, err
	}
	want, wantLosses, _ := train(par.Serial{})
	run, steps := &interrupted{}, 0
	contest.Checkpoints.Dir = t.TempDir()
	contest.Progress = func(int, int, int, Losses) { steps, run.stop = steps+1, steps == 4 }
	if _, _, err := train(run); err == nil {
		t.Fatal("the training was not interrupted")
	}
	if got, losses, err := train(backwards{}); err != nil || steps != 9 || !reflect.DeepEqual(got, want) || !slices.Equal(losses, wantLosses) {
		t.Errorf("%d steps, error %v, losses %v", steps, err, losses)
	}
}
