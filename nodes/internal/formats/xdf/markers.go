package xdf

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// isMarkers is true of text, and of numbers that are called markers or come singly at no rate.
func (s *stream) isMarkers() bool {
	kind := strings.ToLower(s.kind)
	return !s.format.Valid() || strings.Contains(kind, "marker") || strings.HasPrefix(kind, "trigger") || strings.HasPrefix(kind, "event") || s.rate == 0 && s.channels == 1
}

// markerStreams lists those that the options' Markers name, and takes them from
// there, where channels remain. If they name none, it lists all.
func (x *index) markerStreams(chosen *stream, opts *recording.Options) (streams []*stream) {
	wanted := opts.Markers
	for _, s := range x.streams {
		if s != chosen && s.channels > 0 && (slices.Contains(wanted, s.name) || len(wanted) == 0 && s.isMarkers() && s.samples > 0) {
			streams, opts.Markers = append(streams, s), slices.DeleteFunc(slices.Clone(opts.Markers), func(name string) bool { return name == s.name })
		}
	}
	return streams
}

// texts gives a sample's values. A number that is 0 gives nothing.
func (s *stream) texts(values binio.Block, decode func([]byte) string) []string {
	texts := make([]string, s.channels)
	for i := range texts {
		if !s.format.Valid() {
			length, size := varying(values)
			texts[i], values = strings.TrimSpace(decode(values.Cut(size, length))), values.From(size+length)
		} else if number := s.format.At(values[i*s.format.Size:]); number != 0 && !math.IsNaN(number) {
			texts[i] = strconv.FormatFloat(number, 'f', -1, map[bool]int{true: 32, false: 64}[s.format == binio.Float(4)])
		}
	}
	return texts
}

// addEvents labels each marker by its first value. The others become columns.
func (x *index) addEvents(rec *recording.Recording, streams []*stream, line timeline, opts recording.Options) error {
	decode, err := opts.TextDecoder()
	if err != nil {
		return err
	}
	for _, s := range streams {
		var events []recording.Event
		var samples []int
		described, before := s.described(), ""
		times, err := x.walk(s, func(sample int, values binio.Block) {
			texts := s.texts(values, decode)
			event, held := recording.Event{Label: texts[0]}, s.format.Valid() && s.rate > 0 && texts[0] == before
			if before = event.Label; held || event.Label == "" {
				return
			}
			for i := 1; i < len(texts); i++ {
				field := recording.Field{Name: fmt.Sprint("value_", i+1), Value: texts[i]}
				if i < len(described) {
					field.Name = cmp.Or(described[i].Text("label"), field.Name)
				}
				if s.format.Valid() {
					field.Value = cmp.Or(field.Value, "0")
				}
				event.Columns = append(event.Columns, field)
			}
			if len(streams) > 1 {
				event.Columns = append(event.Columns, recording.Field{Name: "stream", Value: s.name})
			}
			events, samples = append(events, event), append(samples, sample)
		})
		if err != nil {
			return err
		}
		known := len(rec.Events)
		for i, event := range events {
			if at, ok := line.sampleAt(times[samples[i]]); ok {
				event.Onset = at / rec.Rate
				rec.Events = append(rec.Events, event)
			}
		}
		if lost := len(events) - (len(rec.Events) - known); lost > 0 {
			opts.Warn("%d of the %d markers of %q came while there were no samples, and were left out", lost, len(events), s.name)
		}
	}
	return nil
}
