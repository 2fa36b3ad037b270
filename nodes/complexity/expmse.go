package complexity

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/entropy"
)

func expmseKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "expmse", Version: 3, Area: area, Doc: expmseHelp}, (*expmse).Run)
}

const expmseHelp = `Computes expanded multiscale entropy: how unpredictable each moment is (Furutani et al. 2020).

Each channel of each recording is z-scored and averaged in blocks of scale samples. The templates of all
channels and all gathered recordings are pooled, and every so many kept as the index. A point's value is
ln(B/A), where B counts the index templates that match its past and A those that match its value too. Counts are
exact, in the maximum norm. Points without a match are interpolated within their trial, and the port filled says
how many.

Only the trials' periods are computed. The result is channel x scale x time, in nats, where a time is the start
of a bin. The index uses no labels, but it holds the samples of test trials too.`

type expmse struct {
	Input  engine.Gathered[*data.Signal] `arg:"input" doc:"Continuous recordings, gathered into one index."`
	Trials *data.Epochs                  `arg:"trials" doc:"Epochs of the same recordings. Only their periods and trial table are used."`
	Width  *float64                      `arg:"width" above:"0" unit:"s" doc:"Width of the bins in which points are averaged; the whole trial by default. Time that fills no bin is left out."`
	templates
	RelativeTo  string `arg:"relative_to" default:"recording" choices:"recording,scale" doc:"Whose standard deviation r refers to: the channel's, or the channel's at each scale."`
	IndexSize   int    `arg:"index_size" default:"500000" min:"2" max:"100000000" doc:"Most templates in the index."`
	SelfMatches bool   `arg:"self_matches" default:"false" doc:"Let a template match itself, as approximate entropy does."`
}

type expmseResult struct {
	Entropy *data.Epochs `port:"entropy"`
	Filled  *data.Table  `port:"filled" doc:"For each scale: the templates in the index, the points, and the share of them that was interpolated."`
}

// stretch is an unbroken part of a recording.
type stretch struct {
	signal     *data.Signal
	start, end int
}

// warnFilled is the share of interpolated points that the user is told of.
const warnFilled = 0.1

func (e *expmse) Memory(inputBytes int64) int64 { return 2*inputBytes + min(400<<20, 40*inputBytes) }

// outline gives the result without values, and the samples in a bin.
func (e *expmse) outline(env *engine.Env) (out *data.Epochs, binSize int, err error) {
	if e.Input, err = data.AlignAll(env, e.Input); err != nil {
		return nil, 0, err
	}
	if e.Trials = e.Trials.OutsideBadStretches(env, e.Input); len(e.Trials.Trials) == 0 {
		return nil, 0, engine.BadArg("trials", "no trial is left").Fix("Annotate less as bad.")
	}
	first := e.Input[0].Value
	for _, member := range e.Input {
		if member.Value.Rate != first.Rate || !slices.Equal(member.Value.Names(), first.Names()) {
			return nil, 0, engine.BadArg("input", "%s and %s differ in their rate or channels", e.Input[0].Coords, member.Coords).Fix("Resample and pick them alike.")
		}
		if err := e.checkLength("the recording "+member.Coords.String(), member.Value.Length); err != nil {
			return nil, 0, err
		}
	}
	trial := e.Trials.Trials[0]
	length := data.Sample(trial.To-trial.From, first.Rate)
	if binSize = length; e.Width != nil {
		binSize = data.Sample(*e.Width, first.Rate)
	}
	if binSize < 1 || binSize > length {
		return nil, 0, engine.BadArg("width", "a bin would have %d samples, of a trial's %d", binSize, length).Fix("Give a width in seconds that fits a trial.")
	}
	time := data.Axis{Name: "time", Unit: "s", Width: float64(binSize) / first.Rate}
	for bin := range length / binSize {
		time.Values = append(time.Values, float64(data.Sample(trial.From-trial.Onset, first.Rate)+bin*binSize)/first.Rate)
	}
	info := first.Info
	info.Channels = data.PoolMarks(e.Input)
	info.Channels = info.Sampled()
	out = e.Trials.Reshaped([]data.Axis{data.ChannelAxis(info.Channels), e.axis(), time})
	out.Info, out.Rate, out.Quantity, out.Unit = info, first.Rate/float64(binSize), "entropy", "nats"
	return out, binSize, nil
}

func (e *expmse) Preview(_ context.Context, env *engine.Env) (any, error) {
	out, _, err := e.outline(env)
	return out, err
}

func (e *expmse) Run(_ context.Context, env *engine.Env) (*expmseResult, error) {
	out, binSize, err := e.outline(env)
	if err != nil {
		return nil, err
	}
	data.WarnOfBad(env, &out.Info)
	// The channels share one index, which must not depend on their order.
	rows := out.Where(data.IsGood)
	slices.SortFunc(rows, func(a, b int) int { return engine.CompareNatural(out.Channels[a].Name, out.Channels[b].Name) })
	if len(rows) == 0 {
		return nil, engine.BadArg("input", "all channels are marked bad").Fix("Rebuild some with `interpolate`.")
	}
	used := sliceops.Take(e.Input[0].Value.Where(recording.Measured), rows)
	var stretches []stretch
	for i, member := range e.Input {
		// A trial would take its values from the first of them alone.
		if slices.ContainsFunc(e.Input[:i], func(m engine.Member[*data.Signal]) bool { return m.Value.Recording == member.Value.Recording }) {
			return nil, engine.BadArg("input", "the recording of %s is gathered twice", member.Coords).Fix("Gather only dimensions that hold different recordings, such as run.")
		}
		e.Input[i].Value = member.Value.ValidAt(used).WithoutBadStretches(env)
		for _, segment := range e.Input[i].Value.Segments() {
			stretches = append(stretches, stretch{member.Value, segment[0], segment[1]})
		}
	}
	channels, bins := len(rows), out.Axes[2].Len()
	homes, starts, err := locate(out.Trials, stretches, bins*binSize)
	if err != nil {
		return nil, err
	}
	out.Stored = recording.NewRows(len(out.Trials), out.Size())
	for _, values := range out.Stored {
		out.Outline().BlankBad(values)
	}
	filled := data.NewTable(data.NumberColumn("scale", "samples"), data.NumberColumn("index", ""), data.NumberColumn("points", ""), data.NumberColumn("filled", ""))
	for s, scale := range e.Scales {
		env.Progress("scale %d", scale)
		series, err := e.coarsen(env, used, scale)
		if err != nil {
			return nil, err
		}
		var periods []entropy.Period
		for i := range len(homes) * channels {
			at := homes[i/channels]*channels + i%channels
			if len(series[at]) == 0 {
				return nil, e.checkLength("the stretch around "+out.Trials[i/channels].String(), stretches[homes[i/channels]].end-stretches[homes[i/channels]].start)
			}
			from, to := blocksOf(starts[i/channels], bins*binSize, scale, len(series[at]))
			periods = append(periods, entropy.Period{Series: at, From: from, To: to})
		}
		values, filling, err := entropy.Pointwise{M: e.M, R: e.R, IndexSize: e.IndexSize, SelfMatches: e.SelfMatches}.Compute(env, series, periods)
		if errors.Is(err, entropy.ErrNoMatch) {
			return nil, engine.BadArg("r", "at scale %d %v", scale, err).Fix("Raise r or index_size, or use smaller scales.")
		} else if err != nil {
			return nil, err
		}
		for i, period := range periods {
			for bin := range bins {
				from, to := blocksOf(starts[i/channels]+bin*binSize, binSize, scale, period.To)
				from = max(from, period.From)
				mean, _ := entropy.Moments(values[i][from-period.From : max(to, from+1)-period.From])
				out.Stored[i/channels][(rows[i%channels]*len(e.Scales)+s)*bins+bin] = float32(mean)
			}
		}
		share := float64(filling.Filled) / float64(filling.Points)
		if filled.AddRow(scale, filling.Index, filling.Points, share); share > warnFilled {
			env.Warn("at scale %d, %.0f %% of the points had no match and were interpolated; raise r or index_size", scale, 100*share)
		}
	}
	env.Note(data.TopicLabelFree, "its index pools whole recordings, test trials included, without their labels")
	return &expmseResult{out, filled}, nil
}

// locate finds each trial's stretch, and its first sample within it.
func locate(trials []data.Trial, stretches []stretch, length int) (homes, starts []int, err error) {
	for _, trial := range trials {
		rate := stretches[0].signal.Rate
		start := data.Sample(trial.From, rate)
		// Trials cut at another rate may stick out by a sample.
		home := slices.IndexFunc(stretches, func(s stretch) bool {
			return s.signal.Recording == trial.Recording && s.start <= start+1 && start+length <= s.end+1
		})
		if home < 0 {
			return nil, nil, engine.BadArg("trials", "%s does not lie in any of the input's recordings", trial).Fix("Cut the trials from the same recordings, and gather the same dimensions with over.")
		}
		homes, starts = append(homes, home), append(starts, max(0, start-stretches[home].start))
	}
	return homes, starts, nil
}

// blocksOf gives the blocks, of count in all, whose centres lie within some
// samples; if there is none, the block at their middle.
func blocksOf(start, length, scale, count int) (from, to int) {
	firstFrom := func(sample int) int { return min((sample+scale-1-scale/2)/scale, count) }
	if from, to = firstFrom(start), firstFrom(start+length); from < to {
		return from, to
	}
	from = min((start+length/2)/scale, count-1)
	return from, from + 1
}

// coarsen gives one series for each stretch and, within it, each channel.
func (e *expmse) coarsen(env *engine.Env, channels []int, scale int) (series [][]float32, err error) {
	for _, member := range e.Input {
		signal := member.Value
		segments := signal.Segments()
		own := make([][]float32, len(segments)*len(channels))
		if err := env.Parallel(len(channels), func(_, c int) error {
			var parts [][]float32
			for _, segment := range segments {
				parts = append(parts, signal.Data[channels[c]][segment[0]:segment[1]])
			}
			coarsenAll := func(mean, deviation float64) (coarse [][]float32) {
				for i, part := range parts {
					own[i*len(channels)+c] = entropy.Coarsen(part, scale, mean, deviation)
					coarse = append(coarse, own[i*len(channels)+c])
				}
				return coarse
			}
			mean, deviation := entropy.Moments(parts...)
			if e.RelativeTo == "scale" {
				_, deviation = entropy.Moments(coarsenAll(mean, 1)...)
			}
			if !(deviation > dsp.Rounding*math.Abs(mean)) || math.IsInf(deviation, 0) {
				return badChannel(signal.Channels[channels[c]].Name, "it is flat, or holds NaN or infinite samples")
			}
			coarsenAll(mean, deviation)
			return nil
		}); err != nil {
			return nil, err
		}
		series = append(series, own...)
	}
	return series, nil
}
