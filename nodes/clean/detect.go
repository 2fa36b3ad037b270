package clean

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func detectKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "detect", Version: 2, Area: area, Methods: detectMethods, Doc: detectHelp}, (*detect).Run)
}

const detectHelp = `Adds an event at each blink or heartbeat.

The mean of the channels is filtered (blinks 1-10 Hz, heartbeats 5-35 Hz) and turned so that its large peaks
point up. Peaks above the threshold and at least 0.3 s apart become events. By default a blink must reach five
robust standard deviations and a quarter of the 99.9th percentile, and a heartbeat half the typical maximum of
two seconds. Stretches that are annotated as bad are passed over.`

const detectMethods = `Each {{.artefact}} was detected as a peak{{with .channels}} at {{.}}{{end}}.`

type detect struct {
	Input     *data.Signal `arg:"input"`
	Artefact  string       `arg:"artefact" choices:"blink,heartbeat" doc:"What to look for. It is also the label of the events."`
	Channels  []string     `arg:"channels,optional" doc:"Channels that show it; by default the first EOG or ECG channel, or else Fp1 and Fp2 for blinks."`
	Threshold *float64     `arg:"threshold" above:"0" doc:"Least height of a filtered peak, in the channels' unit."`
}

type detected struct {
	Data   *data.Signal `port:"data"`
	Events *data.Table  `port:"events" doc:"label, onset and amplitude of what was found."`
}

const refractorySeconds = 0.3

func (d *detect) channels() ([]int, error) {
	info := &d.Input.Info
	if d.Input.Rate < 25 {
		return nil, engine.BadArg("input", "%g Hz is too low a rate to show a %s", d.Input.Rate, d.Artefact).Fix("Detect before resampling.")
	}
	if len(d.Channels) > 0 {
		return data.FindChannels(info, "channels", d.Channels)
	}
	wanted := map[string]string{"blink": recording.EOG, "heartbeat": recording.ECG}[d.Artefact]
	own := info.Where(func(c data.Channel) bool { return c.Type == wanted && !c.Bad })
	if vertical := slices.IndexFunc(own, func(i int) bool { return strings.Contains(strings.ToLower(info.Channels[i].Name), "v") }); len(own) > 0 {
		return own[max(0, vertical):][:1], nil
	}
	frontal := info.Where(func(c data.Channel) bool {
		return !c.Bad && slices.Contains([]string{"fp1", "fp2"}, recording.SiteOf(c.Name))
	})
	if d.Artefact == "blink" && len(frontal) > 0 {
		return frontal, nil
	}
	return nil, engine.BadArg("channels", "there is no %s channel", strings.ToUpper(wanted)).Fix("Set channels to those that show each %s best.", d.Artefact)
}

// Preview gives no sketch, since the events that steps below may ask for are
// not known yet.
func (d *detect) Preview(context.Context, *engine.Env) (any, error) {
	_, err := d.channels()
	return nil, err
}

func (d *detect) Run(_ context.Context, env *engine.Env) (*detected, error) {
	channels, err := d.channels()
	if err != nil {
		return nil, err
	}
	rate, low, high := d.Input.Rate, 1.0, 10.0
	if d.Artefact == "heartbeat" {
		low, high = 5, min(35, 0.45*rate)
	}
	if channels = withoutBad(env, &d.Input.Info, "channels", channels); len(channels) == 0 {
		return nil, engine.BadArg("channels", "all of %s are marked bad", engine.QuoteAll(d.Channels)).Fix("Name others, or rebuild them with `interpolate` first.")
	}
	valid := d.Input.ValidAt(channels).WithoutBadStretches(env)
	rows, err := joined(env, valid, channels, low, high)
	if err != nil {
		return nil, err
	}
	trace := upright(rows)
	threshold := cmp.Or(orZero(d.Threshold), d.usualThreshold(trace))
	out, table := *d.Input, data.NewTable(data.TextColumn("label"), data.NumberColumn("onset", "s"), data.NumberColumn("amplitude", d.Input.Channels[channels[0]].Unit))
	out.Events = slices.Clone(out.Events)
	for _, segment := range valid.Segments() {
		piece := trace[:segment[1]-segment[0]]
		for _, at := range peaksAbove(piece, threshold, data.Sample(refractorySeconds, rate)) {
			onset := float64(segment[0]+at) / rate
			out.Events = append(out.Events, data.Event{Onset: onset, Label: d.Artefact})
			table.AddRow(d.Artefact, onset, piece[at])
		}
		trace = trace[len(piece):]
	}
	if table.Len() == 0 {
		env.Warn("found no %s at %s", d.Artefact, engine.QuoteAll(sliceops.Take(d.Input.Names(), channels)))
	}
	slices.SortStableFunc(out.Events, func(a, b data.Event) int { return cmp.Compare(a.Onset, b.Onset) })
	return &detected{&out, table}, nil
}

// upright averages rows, each turned so that it is skewed upward.
func upright(rows [][]float32) []float64 {
	trace := make([]float64, len(rows[0]))
	for _, row := range rows {
		skew := 0.0
		for _, value := range row {
			skew += float64(value) * float64(value) * float64(value)
		}
		simd.AddScaled(trace, math.Copysign(1/float64(len(rows)), skew), row)
	}
	return trace
}

func (d *detect) usualThreshold(trace []float64) float64 {
	var sizes []float64
	quantile := func(share float64) float64 { return sizes[int(share*float64(len(sizes)-1))] }
	if d.Artefact == "heartbeat" {
		for piece := range slices.Chunk(trace, data.Sample(2, d.Input.Rate)) {
			sizes = append(sizes, slices.Max(piece))
		}
		slices.Sort(sizes)
		return quantile(0.5) / 2
	}
	for _, value := range trace {
		sizes = append(sizes, math.Abs(value))
	}
	slices.Sort(sizes)
	const medianOfAbsoluteNormal = 0.6745
	return max(5*quantile(0.5)/medianOfAbsoluteNormal, quantile(0.999)/4)
}

// peaksAbove keeps the higher of two local maxima that are closer than distance.
func peaksAbove(trace []float64, threshold float64, distance int) (peaks []int) {
	for i := 1; i < len(trace)-1; i++ {
		if !(trace[i] > threshold && trace[i] > trace[i-1] && trace[i] >= trace[i+1]) {
			continue
		}
		if last := len(peaks) - 1; last < 0 || i-peaks[last] >= distance {
			peaks = append(peaks, i)
		} else if trace[i] > trace[peaks[last]] {
			peaks[last] = i
		}
	}
	return peaks
}
