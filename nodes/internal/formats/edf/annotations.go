package edf

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"sort"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// timing matches the start of a time-stamped annotation list: an onset, then
// perhaps a duration.
var timing = regexp.MustCompile(`^([+-]\d+(?:[.,]\d*)?)(?:\x15(\d*(?:[.,]\d*)?))?$`)

// timeline collects a file's annotations and the onsets of its records.
type timeline struct {
	decode       func([]byte) string
	events       []recording.Event
	recordOnsets []float64
}

// add reads one annotation signal of a record. The first list of a record's
// first such signal gives the record's onset.
func (t *timeline) add(content []byte, record int) error {
	for list := range bytes.SplitSeq(bytes.TrimRight(content, "\x00"), []byte{0}) {
		var event recording.Event
		fields := bytes.Split(list, []byte{0x14})
		for i, field := range fields {
			match := timing.FindSubmatch(field)
			// Some writers leave out the NUL between lists; a timing that is
			// followed by more text then starts a new one.
			startsList := match != nil && (i == 0 || i+2 < len(fields))
			switch {
			case startsList:
				event = recording.Event{Onset: number(match[1])}
				if duration := number(match[2]); duration > 0 {
					event.Duration = duration
				}
				if len(t.recordOnsets) == record {
					t.recordOnsets = append(t.recordOnsets, event.Onset)
				}
			case len(trim(field)) == 0:
			case i == 0:
				return fmt.Errorf("record %d has an annotation that starts with %.20q, not with a time", record+1, field)
			default:
				event.Label = t.decode(bytes.TrimSpace(field))
				t.events = append(t.events, event)
			}
		}
	}
	return nil
}

// place converts the times to those of the joined records, and finds the
// breaks between records.
func (t *timeline) place(h *header, rec *recording.Recording, warn func(string, ...any)) {
	// A stretch is a run of records without a break.
	type stretch struct{ onset, joined float64 }
	stretches := []stretch{{}}
	if len(t.recordOnsets) > 0 {
		stretches[0].onset = t.recordOnsets[0]
	}
	for i := 1; i < len(t.recordOnsets) && rec.Rate > 0; i++ {
		if step := t.recordOnsets[i] - t.recordOnsets[i-1]; math.Abs(step-h.recordSeconds) > 0.5/rec.Rate && step > 0 {
			stretches = append(stretches, stretch{t.recordOnsets[i], float64(i) * h.recordSeconds})
			rec.Breaks = append(rec.Breaks, float64(i)*h.recordSeconds)
		}
	}
	lost := 0
	for _, event := range t.events {
		at := max(0, sort.Search(len(stretches), func(i int) bool { return stretches[i].onset > event.Onset+1e-9 })-1)
		if event.Onset += stretches[at].joined - stretches[at].onset; at+1 < len(stretches) && event.Onset >= stretches[at+1].joined {
			lost++
			continue
		}
		rec.Events = append(rec.Events, event)
	}
	if len(rec.Breaks) > 0 {
		warn("the recording was paused %d times; its stretches are joined, and no filter or epoch crosses a join", len(rec.Breaks))
	}
	if lost > 0 {
		warn("%d events fall in a pause of the recording and were left out", lost)
	}
}
