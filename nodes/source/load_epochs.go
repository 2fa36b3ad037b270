package source

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/usertext"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/copies"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// epochs cuts joined trials apart. Their spans lie end to end, as in the file.
func (l *load) epochs(env *engine.Env, rec *recording.Recording, id string) (data.Series, error) {
	// Triggers would give the label away, so they must be asked for.
	kept := rec.Where(func(c data.Channel) bool { return recording.Measured(c) || len(l.Channels) > 0 })
	out := &data.Epochs{Info: rec.Info, Rate: rec.Rate}
	out.Channels = nil
	for _, c := range kept {
		channel := rec.Channels[c]
		channel.Missing = nil
		out.Channels = append(out.Channels, channel)
	}
	length, first := rec.Length/len(rec.Trials), data.Sample(rec.Start, rec.Rate)
	if math.Abs(rec.Start*rec.Rate-float64(first)) > 0.01 {
		env.Warn("the trials start at %g s, between two samples; their times were moved to start at %g s", rec.Start, float64(first)/rec.Rate)
	}
	out.Axes = []data.Axis{data.ChannelAxis(out.Channels), data.TimeAxis(first, length, rec.Rate)}
	var invalid, culprits []string
	for i, event := range rec.Trials {
		span := data.Span{Recording: id, Onset: float64(i*length-first) / rec.Rate, From: float64(i*length) / rec.Rate, To: float64((i+1)*length) / rec.Rate}
		lacking := rec.Where(func(c data.Channel) bool { return !c.Bad && recording.Reaches(c.Missing, span.From, span.To) })
		for _, name := range sliceops.Take(rec.Names(), lacking) {
			if !slices.Contains(culprits, name) {
				culprits = append(culprits, name)
			}
		}
		if len(lacking) > 0 || recording.Reaches(rec.Missing, span.From, span.To) {
			invalid = append(invalid, strconv.Itoa(i))
		} else {
			out.Trials = append(out.Trials, data.Trial{Span: span, Number: i, Label: cmp.Or(event.Label, "unlabelled"), Columns: event.Columns, FromFile: true})
		}
	}
	at := ""
	if len(culprits) > 0 {
		at = " at " + recording.Some(culprits) + " (`channels` can leave those out)"
	}
	if len(out.Trials) == 0 || len(kept) == 0 {
		return nil, engine.BadArg("path", "%s has no trial whose channels all hold valid samples%s", l.Path, at).Fix("Name the good ones in channels.")
	} else if len(invalid) > 0 {
		env.Warn("dropped %d of %d trials that hold NaN%s: %s", len(invalid), len(rec.Trials), at, recording.Some(invalid))
		env.Note(data.TopicDropped, "%d of %d trials hold NaN%s: %s", len(invalid), len(rec.Trials), at, recording.Some(invalid))
	}
	data.WarnOfProjectors(env, &out.Info)
	if rec.Data != nil {
		out.Stored = recording.NewRows(len(out.Trials), out.Size())
		for i, trial := range out.Trials {
			for row, samples := range out.Rows(i) {
				copy(samples, rec.Data[kept[row]][trial.Number*length:])
			}
			out.Trials[i].Print = copies.Take(out.Rows(i), out.Rate)
		}
	}
	l.recall(env, rec, out)
	return out, nil
}

// recall gives the trials what their file says of their past.
func (l *load) recall(env *engine.Env, rec *recording.Recording, out *data.Epochs) {
	if path := l.arraySidecar(); path != "" {
		var sidecar struct {
			Provenance json.RawMessage `json:"gyrus_provenance"`
		}
		if text, err := usertext.ReadFile(path); err == nil && json.Unmarshal(text, &sidecar) == nil {
			rec.Provenance = string(sidecar.Provenance)
		}
	}
	if strings.HasPrefix(rec.Provenance, "{") {
		if !out.Recall(rec.Provenance, len(rec.Trials)) {
			env.Warn("what Gyrus saved about the past of these trials no longer fits them, so a leak in it would go unnoticed")
		}
	} else if rec.Timed {
		for i, trial := range out.Trials {
			onset := rec.Trials[trial.Number].Onset
			out.Trials[i].Origin = &data.Span{Recording: trial.Recording, Onset: onset, From: onset + trial.From - trial.Onset, To: onset + trial.To - trial.Onset}
		}
	}
}

// arraySidecar names the description that an output writes beside a NumPy array, if it is there.
func (l *load) arraySidecar() string {
	stem, isArray := strings.CutSuffix(string(l.Path), ".npy")
	if _, err := os.Stat(stem + ".json"); !isArray || err != nil {
		return ""
	}
	return stem + ".json"
}
