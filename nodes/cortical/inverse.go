package cortical

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/inverse"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func inverseKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "inverse", Version: 2, Area: area, Methods: inverseMethods, Doc: inverseHelp}, (*estimate).Run)
}

const inverseHelp = `Estimates the currents on the cortex.

The result is a kernel beside the sensor data; regions and vertices compute samples from it. It uses the good
EEG and MEG channels, matched by name, but for those that are flat, or bad in the covariance. An average gives a
trial for each of its labels. The projectors of the data and of the covariance, and the EEG's common average,
are taken out of data and lead field alike, so any reference will do.

The method "bayes" is hierarchical variational Bayes (Sato et al. 2004), fitted to the train trials without
their labels. Its equations are rederived, and not checked against VBMEG.`

const inverseMethods = `Cortical currents were estimated by
{{if eq .method "bayes"}}hierarchical variational Bayes
{{- else}}{{if eq .method "dspm"}}dSPM{{else if eq .method "sloreta"}}sLORETA{{else}}minimum norm{{end}}
(SNR {{.snr}}, depth exponent {{.depth}}, loose {{.loose}}){{end}}.`

type estimate struct {
	Input      data.Sensed      `arg:"input" doc:"A signal, epochs, or the result of average."`
	Forward    *data.Forward    `arg:"forward" doc:"The lead field."`
	Covariance *data.Covariance `arg:"covariance,optional" doc:"The noise. By default it is independent, with 0.2 µV, 20 fT or 5 fT/cm at each sensor."`
	Prior      *data.Array      `arg:"prior,optional" doc:"For bayes: the area and activity from prior; by default the whole cortex, evenly."`
	Method     string           `arg:"method" default:"minimum_norm" choices:"minimum_norm,dspm,sloreta,bayes" doc:"Minimum norm and bayes give A m; dSPM and sLORETA have no unit."`
	SNR        float64          `arg:"snr" default:"3" above:"0" doc:"Assumed ratio of signal to noise; λ² is 1/snr². Not for bayes, like the next five."`
	Loose      float64          `arg:"loose" default:"0" min:"0" max:"1" doc:"Variance of the currents across the normals, as a share of that along them. MNE's 0.2 suits a coarse or borrowed cortex."`
	Depth      float64          `arg:"depth" default:"0.8" min:"0" max:"1" doc:"Exponent of the weights that make up for depth; 0 for none. MNE's is 0.8 and Brainstorm's 0.5."`
	DepthLimit float64          `arg:"depth_limit" default:"10" min:"1" doc:"Vertices that are more than this many times weaker than the strongest get no more weight."`
	DepthNorm  string           `arg:"depth_norm" default:"spectral" choices:"spectral,frobenius" doc:"A vertex's strength: that of its best orientation, as in MNE, or of all three, as in Brainstorm."`
	Averaged   *int             `arg:"averaged" min:"1" doc:"For dSPM and sLORETA: the number of trials in an average; by default what average or the file says."`
	Bayes      *bayes           `block:"bayes" doc:"Settings of the method \"bayes\"."`
}

type estimated struct {
	Sources *data.Sources `port:"sources"`
	Energy  *data.Table   `port:"free_energy" doc:"For bayes: window (its start), iteration, and free_energy up to a constant."`
}

// problem is what all methods start from.
type problem struct {
	*data.Sources
	info data.Info
	// gains holds the lead field's rows for those channels, by orientation.
	gains               [][][]float32
	whitener, leadField *mat.Dense
}

func (e *estimate) Check() error {
	if (e.Method == "bayes") != (e.Bayes != nil) {
		return engine.BadArg("method", `the method "bayes" and the block bayes go together`).Fix(`Write both method = "bayes" and bayes { }, or neither.`)
	}
	return nil
}

// Memory does not grow with the input, which is mapped.
func (e *estimate) Memory(int64) int64 { return 200 << 20 }

func matchChannels(arg, what string, known *data.Info, names []string) ([]int, error) {
	rows, err := recording.Find(known.Names(), names)
	if err == nil {
		return rows, nil
	}
	missing := slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, err := recording.Find(known.Names(), []string{name}); return err == nil })
	return nil, engine.BadArg(arg, "the %s and the data have different channels: it lacks %s", what, engine.QuoteAll(missing)).
		Fix("Make it from the same sensors, or leave those channels out with `pick`.")
}

func (e *estimate) measured() (data.Series, error) {
	if average, ok := e.Input.(*data.Array); ok {
		return average.AsEpochs("input")
	} else if series, ok := e.Input.(data.Series); ok {
		return series, series.NeedTimeSeries("input")
	}
	return nil, engine.BadArg("input", "the input holds no samples").Fix("Give a signal, epochs or an average.")
}

// channels lists those that are good in the data and in the noise.
func (e *estimate) channels(env *engine.Env, measured data.Series) ([]int, error) {
	info := flatAsBad(env, measured)
	if e.Covariance != nil {
		for _, name := range e.Covariance.LeftOut {
			if at, err := recording.Find(info.Names(), []string{name}); err == nil && !info.Channels[at[0]].Bad && recording.IsBrain(info.Channels[at[0]]) {
				info.Channels[at[0]].Bad = true
				env.Warn("the channel %q is marked bad or flat in the noise, and is left out", name)
			}
		}
	}
	return goodChannels(&info)
}

// factors scale a noise-normalised estimate of each average to its own noise.
func (e *estimate) factors(env *engine.Env, measured data.Series) (factors []float64) {
	epochs, ok := measured.(*data.Epochs)
	if !ok || e.Averaged != nil {
		return nil
	}
	if !holdsAverages(epochs) {
		env.Raise(data.TrialSources)
		return nil
	}
	for _, trial := range epochs.Trials {
		factors = append(factors, math.Sqrt(trial.Averaged()))
	}
	return factors
}

func (e *estimate) outline(env *engine.Env) (out *data.Sources, rows []int, err error) {
	measured, err := e.measured()
	if err != nil {
		return nil, nil, err
	}
	out = &data.Sources{Measured: measured, Cortex: e.Forward.Cortex, Unit: "A m", Loose: e.Loose > 0}
	if e.Method == inverse.DSPM || e.Method == inverse.SLORETA {
		out.Unit = "a.u."
	}
	if e.Prior != nil && e.Bayes == nil {
		return nil, nil, engine.BadArg("prior", "the method %q takes no prior", e.Method).Fix(`Set method = "bayes", or remove prior.`)
	} else if e.Loose > 0 && (e.Bayes != nil || len(e.Forward.Gains) == 1) {
		return nil, nil, engine.BadArg("loose", "with bayes, or a lead field of one orientation, the dipoles are fixed").Fix("Remove loose.")
	} else if e.Bayes != nil {
		if _, _, err := e.Bayes.windows(measured); err != nil {
			return nil, nil, engine.Within("bayes", err)
		}
	}
	if out.Channels, err = e.channels(env, measured); err == nil {
		rows, err = matchChannels("forward", "lead field", &e.Forward.Info, sliceops.Take(e.Input.Sensors().Names(), out.Channels))
	}
	return out, rows, err
}

func (e *estimate) Preview(_ context.Context, env *engine.Env) (any, error) {
	out, _, err := e.outline(env)
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (e *estimate) noise(info *data.Info) (*mat.Dense, error) {
	n := len(info.Channels)
	if e.Covariance == nil {
		noiseCov := mat.NewDense(n, n, nil)
		for i, channel := range info.Channels {
			deviation := map[string]float64{recording.EEG: 0.2e-6, recording.Mag: 20e-15, recording.Grad: 5e-13}[channel.Type]
			noiseCov.Set(i, i, deviation*deviation)
		}
		return noiseCov, nil
	}
	rows, err := matchChannels("covariance", "covariance", &e.Covariance.Info, info.Names())
	if err != nil {
		return nil, err
	}
	info.Projectors = slices.Concat(info.Projectors, e.Covariance.Projectors)
	return mat.NewDense(n, n, submatrix(e.Covariance.Values, len(e.Covariance.Channels), rows)), nil
}

func (e *estimate) prepare(env *engine.Env) (*problem, error) {
	sources, rows, err := e.outline(env)
	if err != nil {
		return nil, err
	}
	p := &problem{Sources: sources, info: *e.Input.Sensors()}
	p.info.Channels = sliceops.Take(p.info.Channels, p.Channels)
	noiseCov, err := e.noise(&p.info)
	if err != nil {
		return nil, err
	}
	if p.whitener, err = inverse.Whitener(&p.info, noiseCov); err != nil {
		return nil, engine.Within("covariance", err)
	}
	for _, gain := range e.Forward.Gains {
		p.gains = append(p.gains, sliceops.Take(recording.Rows(gain, len(e.Forward.Channels)), rows))
	}
	for vertex := range p.Cortex.Len() {
		if slices.ContainsFunc(p.gains[0], func(row []float32) bool { return row[vertex] != 0 }) {
			p.Vertices = append(p.Vertices, vertex)
		}
	}
	if len(p.Vertices) == 0 {
		return nil, engine.BadArg("forward", "the lead field is zero at all these channels").Fix("Check its file.")
	}
	orientations := p.gains[:1]
	if p.Loose {
		orientations = p.gains
	}
	used := mat.NewDense(len(rows), len(orientations)*len(p.Vertices), nil)
	for k, gain := range orientations {
		for i, row := range gain {
			for j, vertex := range p.Vertices {
				used.RawRowView(i)[k*len(p.Vertices)+j] = float64(row[vertex])
			}
		}
	}
	p.leadField = linalg.Mul(p.whitener, used)
	return p, nil
}

func (e *estimate) Run(_ context.Context, env *engine.Env) (*estimated, error) {
	p, err := e.prepare(env)
	if err != nil {
		return nil, err
	}
	out := &estimated{p.Sources, data.NewTable(data.NumberColumn("window", "s"), data.NumberColumn("iteration", ""), data.NumberColumn("free_energy", ""))}
	if e.Bayes != nil {
		return out, e.Bayes.fit(env, p, e.Prior, out.Energy)
	}
	variances := inverse.DepthWeights(sliceops.Take(inverse.Sensitivity(p.depthGains(), e.DepthNorm == "frobenius"), p.Vertices), e.Depth, e.DepthLimit)
	if p.Loose {
		across := floats.ScaleTo(make([]float64, len(variances)), e.Loose, variances)
		variances = slices.Concat(variances, across, across)
	}
	kernel, err := inverse.MinimumNorm(p.leadField, variances, len(p.Vertices), e.SNR, e.Method)
	if err != nil {
		return nil, err
	} else if e.Method != inverse.Currents {
		kernel.Scale(math.Sqrt(float64(*cmp.Or(e.Averaged, new(1)))), kernel)
		p.Factors = e.factors(env, p.Measured)
	}
	_, length, err := timeWindow(p.Measured, nil, nil)
	p.Kernels = []data.Kernel{{To: length, Weights: narrow(linalg.Mul(kernel, p.whitener))}}
	return out, err
}

// depthGains keeps one type of sensor, since their units differ.
func (p *problem) depthGains() (gains [][][]float32) {
	for _, sensor := range brainTypes {
		if own := p.info.Where(func(c data.Channel) bool { return c.Type == sensor }); len(own) > 0 {
			for _, rows := range p.gains {
				gains = append(gains, sliceops.Take(rows, own))
			}
			break
		}
	}
	return gains
}

func narrow(m *mat.Dense) []float32 {
	values := make([]float32, len(m.RawMatrix().Data))
	for i, value := range m.RawMatrix().Data {
		values[i] = float32(value)
	}
	return values
}
