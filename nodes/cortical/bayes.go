package cortical

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/inverse"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

type bayes struct {
	M0               float64     `arg:"m0" default:"10" min:"1" doc:"Prior variance where the activity is greatest, as a multiple of the baseline's."`
	Gamma0           float64     `arg:"gamma0" default:"1" above:"0" doc:"Confidence in the prior, which counts like twice so many samples."`
	From             *float64    `arg:"from" unit:"s" doc:"Start of the estimate; by default that of the data."`
	To               *float64    `arg:"to" unit:"s" doc:"End of the estimate; by default that of the data."`
	Window           *float64    `arg:"window" above:"0" unit:"s" doc:"Length of the windows, which each get their own variances; by default there is one."`
	Step             *float64    `arg:"step" above:"0" unit:"s" doc:"Distance between windows; by default half their length. Where they overlap, their currents are averaged."`
	Baseline         *[2]float64 `arg:"baseline" unit:"s" doc:"The stretch that gives the background's variance; by default all before time 0, or else all the data."`
	VertexShare      float64     `arg:"vertex_share" default:"0.2" above:"0" max:"1" doc:"Share of the area's vertices that get a variance of their own."`
	Smoothing        float64     `arg:"smoothing" default:"0.008" min:"0" max:"0.1" unit:"m" doc:"Full width at half maximum, along the cortex, of the current around each of them."`
	EffectiveSamples *float64    `arg:"effective_samples" above:"0" doc:"How many samples a window counts as against the prior; by default all those of its train trials."`
	Iterations       int         `arg:"max_iterations" default:"1000" min:"1" doc:"Most updates in a window."`
}

// windows gives the samples of the baseline and of each window.
func (b *bayes) windows(series data.Series) (baseline [2]int, windows [][2]int, err error) {
	if b.Baseline != nil {
		if baseline[0], baseline[1], err = timeWindow(series, &b.Baseline[0], &b.Baseline[1]); err != nil {
			problem := engine.Errors(err)[0]
			return baseline, nil, engine.BadArg("baseline", "%s", problem.Message).Fix("%s", problem.Remedy)
		}
	} else if _, baseline[1], err = timeWindow(series, nil, new(0.0)); err != nil {
		_, baseline[1], _ = timeWindow(series, nil, nil)
	}
	start, end, err := timeWindow(series, b.From, b.To)
	if err != nil || b.Window == nil {
		return baseline, [][2]int{{start, end}}, err
	}
	rate, step := series.SampleRate(), *b.Window/2
	if b.Step != nil {
		step = *b.Step
	}
	length := data.Sample(*b.Window, rate)
	if length < 1 || length > end-start || step > *b.Window || step*rate < 1 {
		return baseline, nil, engine.BadArg("window", "windows of %g s every %g s cannot cover %g s", *b.Window, step, float64(end-start)/rate).
			Fix("Keep a window within from..to, and the step between one sample and a window.")
	}
	for i, last := 0.0, 0; last < end; i++ {
		last = min(end, start+data.Sample(i*step, rate)+length)
		windows = append(windows, [2]int{last - length, last})
	}
	return baseline, windows, nil
}

// areaOf gives the columns of the lead field that a prior allows, in order, and their activity.
func areaOf(p *problem, prior *data.Array) (columns []int, activity []float64, err error) {
	byVertex := map[int]float64{}
	if prior != nil {
		if prior.Quantity != activityQuantity || len(prior.Axes) != 1 {
			return nil, nil, engine.BadArg("prior", "this array is no prior").Fix("Pass the map through `prior`.")
		}
		vertices, err := p.Cortex.FindVertices("prior", prior.Axes[0].Labels)
		if err != nil {
			return nil, nil, err
		}
		for i, vertex := range vertices {
			byVertex[vertex] = float64(prior.Data[i])
		}
	}
	for column, vertex := range p.Vertices {
		if value, inArea := byVertex[vertex]; inArea || prior == nil {
			columns, activity = append(columns, column), append(activity, value)
		}
	}
	if len(columns) == 0 {
		return nil, nil, engine.BadArg("prior", "the prior's whole area lies outside the head model").Fix("Check the warnings of forward.")
	}
	return columns, activity, nil
}

// model builds the hierarchical model, and returns the smoothing from its
// dipoles to the vertices, to which it narrows the problem.
func (b *bayes) model(p *problem, prior *data.Array, baselineScatter *mat.Dense) (*inverse.Bayes, [][]inverse.Share, error) {
	columns, activity, err := areaOf(p, prior)
	if err != nil {
		return nil, nil, err
	}
	gram := linalg.Mul(p.leadField, p.leadField.T())
	background, err := inverse.BaselineVariance(gram, baselineScatter)
	if err != nil {
		return nil, nil, engine.Within("input", err)
	}
	p.Vertices = sliceops.Take(p.Vertices, columns)
	centres, shares := inverse.Smoothing(&p.Cortex.Mesh, p.Vertices, b.VertexShare, b.Smoothing)
	rank, _ := gram.Dims()
	model := &inverse.Bayes{LeadField: mat.NewDense(rank, len(centres), nil), Noise: gram, Shape: b.Gamma0, Iterations: b.Iterations}
	inArea := mat.NewDense(rank, len(columns), nil)
	for i := range rank {
		inArea.SetRow(i, sliceops.Take(p.leadField.RawRowView(i), columns))
		for j, own := range shares {
			for _, share := range own {
				model.LeadField.RawRowView(i)[share.Of] += share.Weight * inArea.At(i, j)
			}
		}
	}
	// The cortex outside the area goes on as in the baseline, and counts as noise.
	gram.Sub(gram, linalg.Mul(inArea, inArea.T()))
	gram.Scale(background, gram)
	for i := range rank {
		gram.Set(i, i, gram.At(i, i)+1)
	}
	for _, centre := range centres {
		at, _ := slices.BinarySearch(p.Vertices, centre)
		model.Prior = append(model.Prior, background*(1+(b.M0-1)*activity[at]*activity[at]))
	}
	return model, shares, nil
}

// edgesOf lists where any of some windows starts or ends.
func edgesOf(windows [][2]int) (edges []int) {
	for _, window := range windows {
		edges = append(edges, window[:]...)
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

func (b *bayes) fit(env *engine.Env, p *problem, prior *data.Array, energy *data.Table) error {
	baseline, windows, err := b.windows(p.Measured)
	if err != nil {
		return err
	}
	train := fitting(env, p.Measured, p.Channels)
	scatterOf := func(window [2]int) (*mat.Dense, float64) {
		scatter, samples := mat.NewDense(len(p.Channels), len(p.Channels), nil), 0
		for _, rows := range stretches(train, p.Channels, window[0], window[1]) {
			linalg.AddScatter(scatter, rows)
			samples += len(rows[0])
		}
		return linalg.Mul(p.whitener, scatter, p.whitener.T()), float64(samples)
	}
	baselineScatter, _ := scatterOf(baseline)
	model, shares, err := b.model(p, prior, baselineScatter)
	if err != nil {
		return err
	}
	kernels, energies := make([][]float64, len(windows)), make([][]float64, len(windows))
	if err := env.Parallel(len(windows), func(_, i int) error {
		scatter, samples := scatterOf(windows[i])
		if b.EffectiveSamples != nil {
			scatter.Scale(*b.EffectiveSamples/samples, scatter)
			samples = *b.EffectiveSamples
		}
		kernel, history, err := model.Fit(scatter, samples)
		if err == nil {
			kernels[i], energies[i] = linalg.Mul(kernel, p.whitener).RawMatrix().Data, history
		}
		return engine.Within("input", err)
	}); err != nil {
		return err
	}
	first := 0.0
	if epochs, ok := p.Measured.(*data.Epochs); ok {
		first = epochs.Axes[1].Values[0]
	}
	for i, history := range energies {
		for iteration, value := range history {
			energy.AddRow(first+float64(windows[i][0])/train.SampleRate(), iteration, value)
		}
		if len(history) > b.Iterations {
			env.Warn("the variances were still changing after %d updates; raise max_iterations", b.Iterations)
		}
	}
	p.Kernels = blend(windows, kernels, shares, len(p.Channels))
	return nil
}

// blend averages the kernels of the windows that overlap, and spreads them
// from the dipoles to the vertices.
func blend(windows [][2]int, kernels [][]float64, shares [][]inverse.Share, channels int) (pieces []data.Kernel) {
	edges := edgesOf(windows)
	for k, to := range edges[1:] {
		sum, count := make([]float64, len(kernels[0])), 0.0
		for i, window := range windows {
			if window[0] <= edges[k] && to <= window[1] {
				floats.Add(sum, kernels[i])
				count++
			}
		}
		weights := mat.NewDense(len(shares), channels, nil)
		for vertex, own := range shares {
			for _, share := range own {
				floats.AddScaled(weights.RawRowView(vertex), share.Weight/max(1, count), sum[share.Of*channels:][:channels])
			}
		}
		pieces = append(pieces, data.Kernel{From: edges[k], To: to, Weights: narrow(weights)})
	}
	return pieces
}
