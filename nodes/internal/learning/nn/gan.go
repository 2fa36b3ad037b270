package nn

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

// The heads of a discriminator.
const (
	// RealHead gives the logit that an image is real, or one such logit for each
	// class, of which that of the image's label counts (Mescheder et al. 2018).
	RealHead = "real"
	// ClassHead gives a score for each class. A discriminator may lack it.
	ClassHead = "class"
)

// Contest trains a generator against a discriminator with two heads:
//
//	discriminator: BCE(real, 1) + BCE(fake, 0) + CE(class of real)
//	generator:     BCE(fake, 1) + CE(class of fake)
//
// A batch first updates the discriminator, in which real and fake images are
// normalised apart, and then the generator, with the same noise.
type Contest struct {
	Adam
	// Conditions, Images and Labels are parallel.
	Conditions, Images Samples
	Labels             []int
	// RealWeight and ClassWeight are the factors of the heads' losses.
	RealWeight, ClassWeight float64
	// Averaging, unless 0, is the memory of a moving average of the generator's
	// weights, which replaces them at the end (Yazıcı et al. 2019).
	Averaging           float64
	Epochs, Batch, Seed int
	Checkpoints         Checkpoints
	// Progress, unless nil, is told of each step.
	Progress func(epoch, step, steps int, losses Losses)
}

// Losses are those of a Contest's networks, for each head.
type Losses struct{ DiscriminatorReal, DiscriminatorClass, GeneratorReal, GeneratorClass float64 }

// The losses in the order of Losses.
const (
	criticReal = iota
	criticClass
	artistReal
	artistClass
	contestLosses
)

func lossesOf(t [contestLosses]tally) Losses {
	return Losses{2 * t[criticReal].mean(), t[criticClass].mean(), t[artistReal].mean(), t[artistClass].mean()}
}

// side is the graph that trains one of the networks.
type side struct {
	*optimiser
	x      value
	labels []int
}

// Referee takes the steps of a Contest.
type Referee struct {
	Contest
	generator, discriminator *Network
	artist, critic           side
	average                  runningMean
	noise                    uint64
	tallies                  [contestLosses]tally
	progress                 struct {
		Epochs     []Losses
		Done, Step int
		Tallies    [contestLosses]tally
	}
}

// NewReferee prepares to change the weights of both networks in place.
func NewReferee(run par.Runner, generator, discriminator *Network, contest Contest) (*Referee, error) {
	r := &Referee{Contest: contest, generator: generator, discriminator: discriminator, noise: seeded.Rank(contest.Seed, "noise")}
	if r.Averaging > 0 {
		r.average = newRunningMean(generator.Params)
	}
	batch := min(r.Batch, r.Images.Count)
	r.artist.labels, r.critic.labels = make([]int, batch), make([]int, 2*batch)
	// The critic's batch is the real images, and then the fakes.
	_, err := newGraph(run, 2*batch, func(g *graph) {
		g.training, g.sampling, g.groups = true, true, 2
		r.critic.x = g.input(discriminator.Input, false)
		wired := g.wire(discriminator, r.critic.x, true, "")
		losses := []value{g.binaryEntropy(r.realLogit(wired), func(i int) bool { return i < g.batch/2 }, 2*r.RealWeight, &r.tallies[criticReal])}
		if scores, ok := wired.named[ClassHead]; ok {
			losses = append(losses, g.crossEntropy(scores, r.critic.labels, nil, r.ClassWeight, &r.tallies[criticClass]))
		}
		r.critic.optimiser = wired.minimise(r.Adam, losses...)
	})
	if err != nil {
		return nil, err
	}
	_, err = newGraph(run, batch, func(g *graph) {
		g.training, g.sampling = true, true
		r.artist.x = g.input(generator.Input, false)
		wired := g.wire(generator, r.artist.x, true, "")
		// The critic learns half way through this graph, which saves making the fakes twice.
		fakes := g.apply(wired.output.Shape, func(p *pass) {
			copy(p.out, p.in[0])
			g.fail(r.teachCritic(p.out))
		}, func(p *pass) { copy(p.dIn[0], p.dOut) }, wired.output)
		judged := g.wire(discriminator, fakes, false, "")
		losses := []value{g.binaryEntropy(r.realLogit(judged), func(int) bool { return true }, r.RealWeight, &r.tallies[artistReal])}
		if scores, ok := judged.named[ClassHead]; ok {
			losses = append(losses, g.crossEntropy(scores, r.artist.labels, nil, r.ClassWeight, &r.tallies[artistClass]))
		}
		r.artist.optimiser = wired.minimise(r.Adam, losses...)
	})
	return r, err
}

// realLogit picks each image's logit from a discriminator's RealHead.
func (r *Referee) realLogit(discriminator *wiring) value {
	logits := discriminator.named[RealHead]
	if logits.Size() == 1 {
		return logits
	}
	// A real image and its fake share the label.
	own := func(image int) int { return image*logits.Size() + r.artist.labels[image%r.artist.g.batch] }
	return discriminator.g.apply(flat(1), func(p *pass) {
		for image := range p.out {
			p.out[image] = p.in[0][own(image)]
		}
	}, func(p *pass) {
		clear(p.dIn[0])
		for image, gradient := range p.dOut {
			p.dIn[0][own(image)] = gradient
		}
	}, logits)
}

func (r *Referee) teachCritic(fakes []float32) error {
	copy(r.critic.x.samples()[len(fakes):], fakes)
	if err := r.critic.g.execute(2 * r.artist.g.batch); err != nil {
		return err
	}
	return r.critic.update(r.progress.Done)
}

// Step updates both networks on the examples at some indices.
func (r *Referee) Step(indices []int) (Losses, error) {
	if err := feed(r.artist.g.run, r.artist.x.samples(), r.artist.x.Shape, r.Conditions, indices); err != nil {
		return Losses{}, err
	}
	if err := feed(r.critic.g.run, r.critic.x.samples(), r.critic.x.Shape, r.Images, indices); err != nil {
		return Losses{}, err
	}
	n, noise := len(indices), mix(r.noise, r.progress.Done)
	for i, index := range indices {
		r.artist.labels[i], r.critic.labels[i], r.critic.labels[n+i] = r.Labels[index], r.Labels[index], -1
		r.artist.g.noise[i], r.critic.g.noise[i], r.critic.g.noise[n+i] = mix(noise, i), mix(noise, n+i), mix(noise, 2*n+i)
	}
	if err := r.artist.g.execute(n); err != nil {
		return Losses{}, err
	}
	for i, last := range r.tallies {
		if r.progress.Tallies[i].add(last); !finite(last.Loss) {
			return Losses{}, &DivergedError{len(r.progress.Epochs) + 1}
		}
	}
	r.progress.Done++
	err := r.artist.update(r.progress.Done - 1)
	// The first steps count equally, so that the average does not start from nothing.
	r.average.include(r.generator.Params, max(1-r.Averaging, 1/float64(r.progress.Done)))
	return lossesOf(r.tallies), err
}

// Run trains to the end, from the last checkpoint if there is one, and returns
// the mean losses of each epoch.
func (r *Referee) Run() ([]Losses, error) {
	p := &r.progress
	saved := &checkpoint{Checkpoints: r.Checkpoints, progress: p, tensors: slices.Concat(
		prefixed("generator/", slices.Concat(r.generator.Params, r.artist.state())),
		prefixed("average/", r.average),
		prefixed("discriminator/", slices.Concat(r.discriminator.Params, r.critic.state())))}
	saved.resume()
	for len(p.Epochs) < r.Epochs {
		for all := batches(r.Seed, len(p.Epochs), r.Images.Count, r.artist.g.capacity, 0); p.Step < len(all); {
			if _, err := r.Step(all[p.Step]); err != nil {
				return nil, err
			}
			p.Step++
			if err := saved.saveIfDue(); err != nil {
				return nil, err
			}
			if r.Progress != nil {
				r.Progress(len(p.Epochs)+1, p.Step, len(all), lossesOf(p.Tallies))
			}
		}
		p.Epochs, p.Step, p.Tallies = append(p.Epochs, lossesOf(p.Tallies)), 0, [contestLosses]tally{}
	}
	if r.Averaging > 0 {
		if err := r.adoptAverage(); err != nil {
			return nil, err
		}
	}
	return p.Epochs, checkFinite(r.generator, len(p.Epochs))
}

// Generate is Apply with noise, which each sample draws from its own key.
func (n *Network) Generate(run par.Runner, conditions Samples, key func(i int) uint64, visit func(i int, values []float32)) error {
	var x, y value
	g, err := newGraph(run, min(16, inferenceBatch(n.Input, conditions.Count)), func(g *graph) {
		g.sampling, x = true, g.input(n.Input, false)
		y = g.wire(n, x, false, "").output
	})
	if err != nil {
		return err
	}
	return g.sweep(x, conditions, func(index, place int) { g.noise[place] = key(index) }, func(index, place int) { visit(index, y.sample(place)) })
}
