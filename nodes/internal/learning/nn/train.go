package nn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

// Examples are samples with the class of each.
type Examples struct {
	Samples
	Labels []int
	// Targets, in place of Labels, are what the last layer should give.
	Targets [][]float32
}

// Goal is a further loss, at a named layer or head. It has Labels or Targets,
// for each train example; a negative label or a nil target leaves one out.
type Goal struct {
	Layer   string
	Weight  float64
	Labels  []int
	Targets [][]float32
}

// Training minimises the cross-entropy of a network's last layer, or with
// targets its squared error.
type Training struct {
	Adam
	Train, Validation Examples
	Goals             []Goal
	// Watched are scored after each epoch, and decide nothing.
	Watched []Examples
	// ClassWeights may be nil.
	ClassWeights  []float64
	Epochs, Batch int
	// Steps, unless 0, ends an epoch early.
	Steps int
	// With validation examples, training stops after Patience epochs without a
	// lower loss, and goes back to the best weights unless KeepLast.
	Patience    int
	KeepLast    bool
	Seed        int
	Checkpoints Checkpoints
	// Progress, unless nil, is told of each step.
	Progress func(epoch, step, steps int, loss float64)
}

// Score is a mean cross-entropy and an accuracy.
type Score struct{ Loss, Accuracy float64 }

// Epoch is one row of a training's history. Train is measured while the
// weights change, and with dropout.
type Epoch struct {
	Train, Validation Score
	// Auxiliary is the weighted sum of the Goals' losses.
	Auxiliary float64
	Watched   []Score `json:",omitempty"`
}

// History tells how a training went.
type History struct {
	Epochs []Epoch
	// Best and Kept index Epochs: the lowest validation loss, and the weights
	// that the network has.
	Best, Kept int
}

// DivergedError is a loss that is no longer a number.
type DivergedError struct{ Epoch int }

func (e *DivergedError) Error() string {
	return fmt.Sprintf("the loss turned NaN or infinite in epoch %d", e.Epoch)
}

// Trainer takes the steps of a Training.
type Trainer struct {
	Training
	network   *Network
	g         *graph
	x         value
	optimiser *optimiser
	// batch holds the labels and targets of the present batch, and tallies its
	// losses: first the main one, then those of the Goals.
	batch    []Goal
	tallies  []tally
	noise    uint64
	progress struct {
		History
		// Done counts all steps, and Step those of this epoch.
		Done, Step int
		Tallies    []tally
	}
}

// NewTrainer prepares to change a network's weights in place.
func NewTrainer(run par.Runner, network *Network, training Training) (*Trainer, error) {
	t := &Trainer{Training: training, network: network, noise: seeded.Rank(training.Seed, "noise")}
	t.Goals = append([]Goal{{Weight: 1, Labels: t.Train.Labels, Targets: t.Train.Targets}}, t.Goals...)
	t.batch, t.tallies, t.progress.Tallies = make([]Goal, len(t.Goals)), make([]tally, len(t.Goals)), make([]tally, len(t.Goals))
	var err error
	t.g, err = newGraph(run, min(t.Batch, t.Train.Count), func(g *graph) {
		g.training, g.sampling, t.x = true, true, g.input(network.Input, false)
		wired := g.wire(network, t.x, true, "")
		var losses []value
		for i, goal := range t.Goals {
			switch t.batch[i] = (Goal{Labels: make([]int, g.capacity), Targets: make([][]float32, g.capacity)}); {
			case i == 0 && goal.Labels == nil:
				losses = append(losses, g.squaredError(wired.output, t.batch[i].Targets, 1, &t.tallies[i]))
			case i == 0:
				losses = append(losses, g.crossEntropy(wired.output, t.batch[i].Labels, t.ClassWeights, 1, &t.tallies[i]))
			case goal.Labels != nil:
				losses = append(losses, g.crossEntropy(wired.named[goal.Layer], t.batch[i].Labels, nil, goal.Weight, &t.tallies[i]))
			default:
				losses = append(losses, g.squaredError(wired.named[goal.Layer], t.batch[i].Targets, goal.Weight, &t.tallies[i]))
			}
		}
		t.optimiser = wired.minimise(t.Adam, losses...)
	})
	return t, err
}

// Step learns from the train examples at some indices, and returns their loss.
func (t *Trainer) Step(indices []int) (loss float64, err error) {
	if err := feed(t.g.run, t.x.samples(), t.x.Shape, t.Train.Samples, indices); err != nil {
		return 0, err
	}
	for place, index := range indices {
		t.g.noise[place] = mix(mix(t.noise, t.progress.Done), place)
		for i, goal := range t.Goals {
			if goal.Labels != nil {
				t.batch[i].Labels[place] = goal.Labels[index]
			} else {
				t.batch[i].Targets[place] = goal.Targets[index]
			}
		}
	}
	if err := t.g.execute(len(indices)); err != nil {
		return 0, err
	}
	for i, goal := range t.Goals {
		loss += goal.Weight * t.tallies[i].mean()
		t.progress.Tallies[i].add(t.tallies[i])
	}
	if !finite(loss) {
		return 0, &DivergedError{len(t.progress.Epochs) + 1}
	}
	t.progress.Done++
	return loss, t.optimiser.update(t.progress.Done - 1)
}

// batches deals the examples of an epoch.
func batches(seed, epoch, count, size, most int) [][]int {
	all := slices.Collect(slices.Chunk(seeded.New(seed, "order", epoch).Perm(count), size))
	// One sample has no statistics to normalise by; it gets its turn in other epochs.
	if last := len(all) - 1; last > 0 && size > 1 && len(all[last]) == 1 {
		all = all[:last]
	}
	if most > 0 && most < len(all) {
		return all[:most]
	}
	return all
}

// Run trains to the end, from the last checkpoint if there is one.
func (t *Trainer) Run() (History, error) {
	p, validates := &t.progress, t.Validation.Count > 0
	validate, err := t.validator(t.Validation)
	if err != nil {
		return History{}, err
	}
	watchers := make([]func() (Score, error), len(t.Watched))
	for i, examples := range t.Watched {
		if watchers[i], err = t.validator(examples); err != nil {
			return History{}, err
		}
	}
	var best []safetensors.Tensor
	if validates && !t.KeepLast {
		best = prefixed("best/", t.network.Params)
		for i := range best {
			best[i].Data = slices.Clone(best[i].Data)
		}
	}
	saved := &checkpoint{Checkpoints: t.Checkpoints, tensors: slices.Concat(t.network.Params, t.optimiser.state(), best), progress: p}
	saved.resume()
	for len(p.Epochs) < t.Epochs && (!validates || len(p.Epochs)-1-p.Best < t.Patience) {
		row, err := t.epoch(saved)
		if err == nil && validates {
			row.Validation, err = validate()
		}
		for i := 0; err == nil && i < len(watchers); i++ {
			row.Watched = append(row.Watched, Score{})
			row.Watched[i], err = watchers[i]()
		}
		if err != nil {
			return History{}, err
		}
		if p.Epochs = append(p.Epochs, row); len(p.Epochs) == 1 || row.Validation.Loss < p.Epochs[p.Best].Validation.Loss {
			p.Best = len(p.Epochs) - 1
			for i := range best {
				copy(best[i].Data, t.network.Params[i].Data)
			}
		}
	}
	p.Kept = len(p.Epochs) - 1
	for i := range best {
		p.Kept = p.Best
		copy(t.network.Params[i].Data, best[i].Data)
	}
	return p.History, checkFinite(t.network, len(p.Epochs))
}

func checkFinite(network *Network, epoch int) error {
	for _, param := range network.Params {
		if !finite(sumOfSquares(param.Data)) {
			return &DivergedError{epoch}
		}
	}
	return nil
}

func (t *Trainer) epoch(saved *checkpoint) (row Epoch, err error) {
	p := &t.progress
	for all := batches(t.Seed, len(p.Epochs), t.Train.Count, t.g.capacity, t.Steps); p.Step < len(all); {
		if _, err := t.Step(all[p.Step]); err != nil {
			return row, err
		}
		p.Step++
		if err := saved.saveIfDue(); err != nil {
			return row, err
		}
		if t.Progress != nil {
			t.Progress(len(p.Epochs)+1, p.Step, len(all), p.Tallies[0].mean())
		}
	}
	row.Train = Score{p.Tallies[0].mean(), p.Tallies[0].accuracy()}
	for i, goal := range t.Goals[1:] {
		row.Auxiliary += goal.Weight * p.Tallies[i+1].mean()
	}
	p.Step = 0
	clear(p.Tallies)
	return row, nil
}

func (t *Trainer) validator(examples Examples) (func() (Score, error), error) {
	var x value
	var last tally
	capacity := inferenceBatch(t.x.Shape, examples.Count)
	labels, targets := make([]int, capacity), make([][]float32, capacity)
	g, err := newGraph(t.g.run, capacity, func(g *graph) {
		x = g.input(t.x.Shape, false)
		if output := g.wire(t.network, x, false, "").output; t.Train.Labels == nil {
			g.squaredError(output, targets, 1, &last)
		} else {
			g.crossEntropy(output, labels, t.ClassWeights, 1, &last)
		}
	})
	return func() (Score, error) {
		var sum tally
		err := g.sweep(x, examples.Samples, func(index, place int) {
			if t.Train.Labels == nil {
				targets[place] = examples.Targets[index]
			} else {
				labels[place] = examples.Labels[index]
			}
		}, func(_, place int) {
			if place == 0 {
				sum.add(last)
			}
		})
		if bad, ok := errors.AsType[*SampleError](err); ok {
			bad.Validation = true
		} else if err == nil && !finite(sum.Loss) {
			err = &DivergedError{len(t.progress.Epochs) + 1}
		}
		return Score{sum.mean(), sum.accuracy()}, err
	}, err
}
