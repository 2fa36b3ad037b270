package export

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/brainvision"
	"github.com/gyrus/gyrus/nodes/internal/formats/edf"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func withoutSamples(s *data.Signal) *recording.Recording {
	return &recording.Recording{Info: s.Info, Rate: s.Rate, Length: s.Length, Events: s.Events, Breaks: s.Breaks, Missing: s.Missing}
}

// recordingOf has NaN for all missing samples.
func recordingOf(s *data.Signal) *recording.Recording {
	rec := withoutSamples(s)
	for i := range s.Data {
		rec.Data = append(rec.Data, s.Row(i))
	}
	return rec
}

// writeEDF cannot write NaN. It annotates what any good channel lacks as
// missing, and fills it with the sample before.
func writeEDF(to target, value any) error {
	signal := value.(*data.Signal)
	rec := withoutSamples(signal.ValidAt(signal.Where(data.IsGood)))
	for i, row := range signal.Data {
		rec.Data = append(rec.Data, filledIn(row, signal.SegmentsOf(i)))
	}
	return to.create(".edf", func(out io.Writer) error { return edf.Write(out, rec) })
}

// filledIn replaces NaN outside the valid segments.
func filledIn(row []float32, valid [][2]int) []float32 {
	if !slices.ContainsFunc(row, func(x float32) bool { return !recording.Finite(x) }) {
		return row
	}
	filled, held := make([]float32, len(row)), float32(0)
	if len(valid) > 0 {
		held = row[valid[0][0]]
	}
	for t, value := range row {
		for len(valid) > 0 && valid[0][1] <= t {
			valid = valid[1:]
		}
		if recording.Finite(value) || len(valid) > 0 && valid[0][0] <= t {
			held = value
		}
		filled[t] = held
	}
	return filled
}

// writeBrainVision writes the header last, so that it never names a missing file.
func writeBrainVision(to target, value any) error {
	rec := recordingOf(value.(*data.Signal))
	if err := errors.Join(
		to.create(".eeg", func(out io.Writer) error { return brainvision.WriteSamples(out, rec) }),
		to.create(".vmrk", func(out io.Writer) error { return brainvision.WriteMarkers(out, rec, to.stem) }),
	); err != nil {
		return err
	}
	return to.create(".vhdr", func(out io.Writer) error { return brainvision.WriteHeader(out, rec, to.stem) })
}

func writeFIF(to target, value any) error {
	if epochs, ok := value.(*data.Epochs); ok {
		return writeFIFEpochs(to, epochs)
	}
	rec := recordingOf(value.(*data.Signal))
	suffix := func(part int) string {
		if part == 0 {
			return ".fif"
		}
		return fmt.Sprintf(".part%d.fif", part+1)
	}
	perPart := fif.MaxBytes / 4 / max(1, len(rec.Channels))
	for number := 0; number*perPart < rec.Length; number++ {
		part := fif.Part{Number: number, From: number * perPart, To: min((number+1)*perPart, rec.Length)}
		if part.To < rec.Length {
			part.Next = to.stem + suffix(number+1)
		}
		if err := to.create(suffix(number), func(out io.Writer) error { return fif.WriteRaw(out, rec, part) }); err != nil {
			return err
		}
	}
	return nil
}

func writeFIFEpochs(to target, epochs *data.Epochs) error {
	if err := epochs.NeedTimeSeries("format"); err != nil {
		return fmt.Errorf("FIF holds epochs of channels x time, but these are %s; choose \"npy\" or \"mat\"", data.DescribeAxes(epochs.Axes))
	}
	times := epochs.Axes[1]
	rec := &recording.Recording{Info: epochs.Info, Rate: epochs.Rate, Length: len(epochs.Trials) * times.Len(), Start: times.Values[0], Provenance: epochs.Provenance()}
	for _, trial := range epochs.Trials {
		rec.Trials = append(rec.Trials, recording.Event{Onset: trial.Onset, Label: trial.Label, Columns: trial.Columns})
	}
	classes, _ := epochs.Classes()
	return to.create(".fif", func(out io.Writer) error {
		return fif.WriteEpochs(out, rec, classes, func(i int) []float32 { return epochs.At(i, nil) })
	})
}
