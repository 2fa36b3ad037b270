package source

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/xdf"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/formats/headerless"
	"github.com/gyrus/gyrus/nodes/internal/formats/kit"
	"github.com/gyrus/gyrus/nodes/internal/formats/positions"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// read reads the recording and all that the arguments and sidecars add to it.
func (l *load) read(headerOnly bool, warn func(string, ...any)) (*recording.Recording, *request, error) {
	q, err := l.request(headerOnly, warn)
	if err != nil {
		return nil, q, err
	}
	if l.PassedOver {
		warn("it has BIDS sidecars, which were not read; set `sidecars` to true to apply them, or to false")
	}
	if l.Unread != "" {
		warn("the dataset also holds recordings of another kind (%s), which Gyrus does not read", l.Unread)
	}
	sidecars, err := l.findSidecars()
	if err != nil {
		return nil, q, err
	}
	described, err := sidecars.Read(q.Options)
	if err != nil {
		return nil, q, err
	}
	q.Described = append(described.Channels, q.Described...)
	rec, err := q.readFile(string(l.Path))
	if err != nil {
		return nil, q, err
	} else if err := l.checkUsed(q, sidecars.Events != "" || l.EventsFile != ""); err != nil {
		return nil, q, err
	}
	if described.Rate > 0 && math.Abs(described.Rate/rec.Rate-1) > 1e-3 {
		warn("its sidecar states %g Hz, but the recording's own %g Hz are used", described.Rate, rec.Rate)
	}
	if described.AverageReference {
		rec.Reference = []string{"average"}
	}
	if rec.Points == nil {
		rec.Points = slices.Concat(described.Points, q.points)
	}
	if err := l.addEvents(rec, sidecars.Events, true, q); err != nil {
		return nil, q, readError("path", engine.Path(sidecars.Events), err)
	} else if err := l.addEvents(rec, string(l.EventsFile), false, q); err != nil {
		return nil, q, readError("events_file", l.EventsFile, err)
	}
	tidyColumns(rec.Events)
	tidyColumns(rec.Trials)
	return rec, q, nil
}

func (l *load) request(headerOnly bool, warn func(string, ...any)) (*request, error) {
	q := &request{
		Options: recording.Options{
			Channels: l.Channels, Units: l.Unit, Types: map[string]string{}, Encoding: l.Encoding, Decimal: l.Decimal, Markers: l.Markers,
			TriggerMask: l.TriggerMask, SampleBits: l.SampleBits, HeaderOnly: headerOnly, Warn: warn,
		},
		stream: xdf.Choice{Stream: l.Stream}, category: l.Category,
		layout: headerless.Layout{Samples: l.Samples, Time: l.Time, Rate: string(l.Rate), Start: string(l.Start), Axes: l.Axes, Names: l.Names, Columns: l.Columns},
	}
	for key, word := range l.Types {
		q.Types[key] = recording.ParseType(word)
	}
	if l.Threshold != nil {
		q.Threshold = *l.Threshold
	}
	if l.EventsFile == "" {
		q.layout.Labels = l.Labels
	}
	sensors, err := readExtra("sensors", l.Sensors, q.Options, positions.Read)
	if sensors != nil {
		q.Described, q.layout.Sensors, q.points = sensors.Channels, sensors.Channels, sensors.Points
	}
	var errs [3]error
	q.head.Markers, errs[0] = readExtra("mrk", l.Mrk, q.Options, kit.ReadMarkers)
	q.head.Points, errs[1] = readExtra("elp", l.Elp, q.Options, kit.ReadPoints)
	q.head.Shape, errs[2] = readExtra("hsp", l.Hsp, q.Options, kit.ReadPoints)
	return q, errors.Join(err, errs[0], errs[1], errs[2])
}

func readExtra[T any](arg string, path engine.Path, opts recording.Options, parse func([]byte, recording.Options) (T, error)) (value T, err error) {
	if path == "" {
		return value, nil
	}
	raw, err := os.ReadFile(string(path))
	if err == nil {
		opts.Name = filepath.Base(string(path))
		value, err = parse(raw, opts)
	}
	return value, readError(arg, path, err)
}

// checkUsed refuses an argument that the file's format has no use for, since
// the user counts on its effect.
func (l *load) checkUsed(q *request, hasEventTable bool) error {
	arrays, table := q.format == formatMATLAB || q.format == formatNumPy, q.format == formatTable
	for _, each := range []struct {
		arg       string
		set, used bool
	}{
		{"samples", l.Samples != "", arrays || q.format == formatFieldTrip}, {"start", l.Start != "", arrays || q.format == formatEGI}, {"columns", l.Columns != nil, arrays}, {"labels", l.Labels != "", arrays || hasEventTable},
		{"axes", l.Axes != nil, arrays || table}, {"rate", l.Rate != "", arrays || table || q.format == formatXDF}, {"names", l.Names != nil, arrays || table}, {"time", l.Time != "", table},
		{"stream", l.Stream != "", q.format == formatXDF}, {"category", l.Category != "", q.format == formatMFF},
		{"sample_bits", l.SampleBits != 0, q.format == formatNeuroscan},
		{"mrk", l.Mrk != "", q.format == formatKIT}, {"elp", l.Elp != "", q.format == formatKIT}, {"hsp", l.Hsp != "", q.format == formatKIT},
	} {
		if each.set && !each.used {
			return engine.BadArg(each.arg, "%s does not apply to %s, whose format is %s", each.arg, l.Path, q.format).Fix("Leave it out.")
		}
	}
	return nil
}
