package data

import (
	"slices"
	"unsafe"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// A trial may be a view of the signal that it was cut from. Its stored values
// then run from the first sample of its first channel to the last of its last,
// and take in what lies between the channels. It is known by being longer than
// the trial, so that whoever replaces Stored has nothing else to reset.

// ViewOf gives the stored form of a stretch of a signal's rows, or nil unless
// they lie one after the other in one input.
func ViewOf(env *engine.Env, rows [][]float32) func(start, length int) []float32 {
	address := func(row []float32) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(row))) }
	for i := range rows[1:] {
		if len(rows[i+1]) != len(rows[0]) || address(rows[i+1]) != address(rows[i])+4*uintptr(len(rows[0])) {
			return nil
		}
	}
	// Small payloads are copies in Go's heap, where two may lie side by side.
	if 4*len(rows)*len(rows[0]) <= 1<<16 {
		return nil
	}
	all := unsafe.Slice(unsafe.SliceData(rows[0]), len(rows)*len(rows[0]))
	if _, inOnePayload := env.SamplesID(all); !inOnePayload {
		return nil
	}
	return func(start, length int) []float32 {
		end := len(all) - len(rows[0]) + start + length
		return all[start:end:end]
	}
}

func (e *Epochs) isView(i int) bool { return e.Crops == nil && len(e.Stored[i]) > e.Size() }

// storedRows cuts what is stored of a trial along its first axis, without a
// copy. The crops of a trial all give the whole trial.
func (e *Epochs) storedRows(i int) [][]float32 {
	count, stored := e.Axes[0].Len(), e.Stored[i]
	if !e.isView(i) {
		return recording.Rows(stored, count)
	}
	rows, width := make([][]float32, count), e.Size()/count
	stride := (len(stored) - width) / (count - 1)
	for row := range rows {
		rows[row] = stored[row*stride:][:width:width]
	}
	return rows
}

// gather copies a view's rows next to each other.
func (e *Epochs) gather(i int, scratch []float32) []float32 {
	values := sliceops.Resize(scratch, e.Size())
	for row, samples := range e.storedRows(i) {
		copy(values[row*len(samples):], samples)
	}
	return values
}

// Compact implements engine.Compacter: no trial of the result is a view of a signal.
func (e *Epochs) Compact() any {
	out := *e
	out.Stored = slices.Clone(e.Stored)
	var room [][]float32
	for i := range e.Stored {
		if !e.isView(i) {
			continue
		} else if room == nil {
			room = recording.NewRows(len(e.Stored), e.Size())
		}
		out.Stored[i] = e.gather(i, room[i])
	}
	return &out
}

// Compact implements engine.Compacter.
func (s *Sources) Compact() any {
	out := *s
	if epochs, ok := s.Measured.(*Epochs); ok {
		out.Measured = epochs.Compact().(*Epochs)
	}
	return &out
}
