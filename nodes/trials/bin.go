package trials

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func binKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "bin", Version: 3, Area: area, Methods: binMethods, Doc: binHelp}, (*bin).Run)
}

const binHelp = `Averages neighbouring values along the last axis of each trial.

Each bin is placed at its start, and what does not fill a last bin is left out. A width that is no whole number
of samples gives bins whose edges are rounded to the nearest sample.`

const binMethods = `Samples{{with .from}} from {{.}} s{{end}}{{with .to}} up to {{.}} s{{end}}
were averaged in bins of {{with .size}}{{.}} samples{{end}}{{with .width}}{{.}} s{{end}}.`

type bin struct {
	Input *data.Epochs `arg:"input"`
	Size  *int         `arg:"size" min:"1" doc:"Samples in a bin."`
	Width *float64     `arg:"width" above:"0" unit:"s" doc:"Instead of size: the duration of a bin."`
	From  *float64     `arg:"from" unit:"s" doc:"Start of the first bin; by default that of the epochs."`
	To    *float64     `arg:"to" unit:"s" doc:"No bin reaches past this time."`
}

func (b *bin) Check() error {
	if (b.Size == nil) == (b.Width == nil) {
		return engine.BadArg("size", "bin needs either size or width").Fix("Set size in samples, or width in seconds.")
	}
	return nil
}

// window gives the positions on the last axis that are binned.
func (b *bin) window(last data.Axis) (start, end int, err error) {
	rate := b.Input.Rate
	if last.Name != "time" || rate == 0 {
		if b.Width != nil || b.From != nil || b.To != nil {
			err = engine.BadArg("input", "width, from and to need time as the last axis, and the trials are %s", data.DescribeAxes(b.Input.Axes)).Fix("Set only size.")
		} else if last.Name == "channel" {
			err = engine.BadArg("input", "the last axis holds channels, which cannot be binned").Fix("Move this step above the one that removes time.")
		}
		return 0, last.Len(), err
	}
	from := *cmp.Or(b.From, &last.Values[0])
	return data.Window(last, rate, from, *cmp.Or(b.To, new(last.Values[0]+float64(last.Len())/rate)), "from")
}

// outline gives the result without values, and the edges of the bins.
func (b *bin) outline() (out *data.Epochs, edges []int, err error) {
	axes := slices.Clone(b.Input.Axes)
	last := axes[len(axes)-1]
	start, end, err := b.window(last)
	if err != nil {
		return nil, nil, err
	}
	arg, size := "size", 0.0
	if b.Size != nil {
		size = float64(*b.Size)
	} else {
		arg, size = "width", *b.Width*b.Input.Rate
	}
	if size < 1-1e-9 || math.Round(size) > float64(end-start) {
		return nil, nil, engine.BadArg(arg, "a bin would have %g samples, of %d", size, end-start).Fix("Choose 1 to %d samples; width is in seconds.", end-start)
	}
	binned := data.Axis{Name: last.Name, Unit: last.Unit}
	if last.Name == "time" && b.Input.Rate > 0 && (size > 1 || last.Width > 0) {
		binned.Width = size / b.Input.Rate
	}
	edges = []int{start}
	for i := 1.0; start+int(math.Round(i*size)) <= end; i++ {
		switch at := edges[len(edges)-1]; {
		case last.Labels != nil:
			binned.Labels = append(binned.Labels, last.Labels[at])
		default:
			binned.Values = append(binned.Values, last.Values[at])
		}
		edges = append(edges, start+int(math.Round(i*size)))
	}
	axes[len(axes)-1] = binned
	out = b.Input.Reshaped(axes)
	out.Rate /= size
	return out, edges, nil
}

func (b *bin) Preview(context.Context, *engine.Env) (any, error) {
	out, _, err := b.outline()
	return out, err
}

func (b *bin) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	outline, edges, err := b.outline()
	if err != nil {
		return nil, err
	}
	length, bins := b.Input.Axes[len(b.Input.Axes)-1].Len(), len(edges)-1
	out, err := b.Input.Map(env, outline.Axes, func(dst, trial []float32) error {
		for row := range len(dst) / bins {
			for i := range bins {
				dst[row*bins+i] = float32(dsp.Mean(trial[row*length:][edges[i]:edges[i+1]]))
			}
		}
		return nil
	})
	out.Rate = outline.Rate
	return out, err
}
