package fif

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// MaxBytes is the most bytes of samples in one file, whose offsets have 31 bits.
const MaxBytes = 2000 << 20

// writer keeps the first error.
type writer struct {
	out io.Writer
	err error
}

func (w *writer) put(values ...any) {
	for _, value := range values {
		if w.err == nil {
			w.err = binary.Write(w.out, binary.BigEndian, value)
		}
	}
}

func (w *writer) header(kind, valueType, size int) { w.put(ints(kind, valueType, size, 0)) }

func (w *writer) tag(kind, valueType int, values ...any) {
	size := 0
	for _, value := range values {
		size += binary.Size(value)
	}
	w.header(kind, valueType, size)
	w.put(values...)
}

func ints(values ...int) (narrow []int32) {
	for _, value := range values {
		narrow = append(narrow, int32(value))
	}
	return narrow
}

func singles(values ...float64) (narrow []float32) {
	for _, value := range values {
		narrow = append(narrow, float32(value))
	}
	return narrow
}

func (w *writer) ints(kind int, values ...int) { w.tag(kind, typeInt, ints(values...)) }

// encode gives Latin-1 where that will do, which older readers expect.
func encode(text string) []byte {
	var raw []byte
	for _, r := range text {
		if r > 0xFF {
			return []byte(text)
		}
		raw = append(raw, byte(r))
	}
	return raw
}

func (w *writer) text(kind int, text string) { w.tag(kind, typeText, encode(text)) }

func (w *writer) names(kind int, names []string) {
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = strings.ReplaceAll(name, ":", "{COLON}")
	}
	w.list(kind, escaped, ":")
}

// list encodes each item by itself, so that one that needs UTF-8 does not
// garble the others in readers that know only Latin-1.
func (w *writer) list(kind int, items []string, separator string) {
	encoded := make([][]byte, len(items))
	for i, item := range items {
		encoded[i] = encode(item)
	}
	w.tag(kind, typeText, bytes.Join(encoded, []byte(separator)))
}

// escapeJSON spells all but ASCII as \uXXXX, which every reader decodes alike.
func escapeJSON(text []byte) string {
	var escaped strings.Builder
	for _, unit := range utf16.Encode([]rune(string(text))) {
		if unit < utf8.RuneSelf {
			escaped.WriteByte(byte(unit))
		} else {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}

func (w *writer) block(kind int, content func()) {
	w.ints(tagBlockStart, kind)
	content()
	w.ints(tagBlockEnd, kind)
}

// writeFile writes a measurement. It has no date, so equal data give equal files.
func writeFile(out io.Writer, rec *recording.Recording, content func(*writer)) error {
	w, id := &writer{out: out}, ints(1<<16|3, 0, 0, 0, math.MaxInt32)
	w.tag(tagFileID, typeID, id)
	w.ints(tagDirectory, -1)
	w.ints(tagFreeList, -1)
	w.block(blockMeasurement, func() {
		w.tag(tagBlockID, typeID, id)
		w.block(BlockInfo, func() { w.info(rec) })
		content(w)
	})
	w.put(ints(tagNothing, 0, 0, -1))
	return w.err
}

func keyOf(names map[int]string, name string, otherwise int) int {
	for key, each := range names {
		if each == name {
			return key
		}
	}
	return otherwise
}

func (w *writer) info(rec *recording.Recording) {
	w.ints(tagChannelCount, len(rec.Channels))
	w.tag(tagRate, typeFloat, float32(rec.Rate))
	var bad []string
	long := slices.ContainsFunc(rec.Channels, func(c recording.Channel) bool { return len(c.Name) > 15 || len(c.Name) != len([]rune(c.Name)) })
	for i, c := range rec.Channels {
		if c.Bad {
			bad = append(bad, c.Name)
		}
		var name [16]byte
		if copy(name[:15], c.Name); long {
			name = [16]byte{}
			copy(name[:], fmt.Sprint("#", i))
		}
		kind, coil, place := keyOf(channelTypes, c.Type, 502), c.Coil, slices.Repeat([]float64{math.NaN()}, 12)
		switch c.Type {
		case recording.Grad:
			kind, coil, c.Unit = 1, cmp.Or(coil, 3012), "T/m"
		case recording.Mag:
			coil, c.Unit = cmp.Or(coil, 3024), "T"
		case recording.EEG:
			coil = 1
		}
		copy(place, append(slices.Clone(c.Position), make([]float64, 3*len(c.Position))...))
		copy(place[3:], c.Frame)
		w.tag(tagChannel, typeChannel, ints(i+1, i+1, kind), singles(1, 1), ints(coil), singles(place...), ints(keyOf(unitNames, c.Unit, -1), 0), name)
	}
	for _, c := range rec.Channels {
		if long {
			w.block(blockChannel, func() { w.text(tagLongName, c.Name) })
		}
	}
	if len(bad) > 0 {
		w.block(blockBadChannels, func() { w.names(tagNames, bad) })
	}
	if len(rec.DeviceToHead) == 16 {
		split := func(m []float64) []float32 {
			return singles(m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10], m[3], m[7], m[11])
		}
		w.tag(TagTransform, typeTransform, ints(FrameDevice, FrameHead), split(rec.DeviceToHead), split(Transform{Matrix: rec.DeviceToHead}.Inverse().Matrix))
	}
	w.compensation(&rec.Info)
	if len(rec.Points) > 0 {
		w.block(blockPoints, func() { w.points(rec.Points) })
	}
	if len(rec.Projectors) > 0 {
		w.block(blockProjectors, func() {
			for _, projector := range rec.Projectors {
				w.block(blockProjector, func() { w.projector(projector) })
			}
		})
	}
}

func (w *writer) points(points []recording.Point) {
	count := map[string]int{}
	for _, point := range points {
		count[point.Kind]++
		if at := slices.Index(pointKinds, point.Kind); at > 3 {
			w.tag(tagPoint, typePoint, ints(at-2, count[point.Kind]), singles(point.Position[:]...))
		} else {
			w.tag(tagPoint, typePoint, ints(1, at), singles(point.Position[:]...))
		}
	}
}

func (w *writer) projector(p recording.Projector) {
	kind, applied := projectorField, 0
	if isAverageReference(p) {
		kind = projectorAverage
	}
	if p.Applied {
		applied = 1
	}
	w.ints(tagChannelCount, len(p.Channels))
	w.names(tagVectorNames, p.Channels)
	w.text(tagName, p.Name)
	w.ints(tagProjectorKind, kind)
	w.ints(tagVectorCount, len(p.Vectors))
	w.ints(tagApplied, applied)
	w.tag(tagVectors, typeMatrix|typeFloat, singles(slices.Concat(p.Vectors...)...), ints(len(p.Channels), len(p.Vectors), 2))
}

// Part is the stretch of a recording that goes into one file.
type Part struct {
	Number, From, To int
	// Next names the file that continues it, if one does.
	Next string
}

// WriteRaw writes a part of a continuous recording.
func WriteRaw(out io.Writer, rec *recording.Recording, part Part) error {
	return writeFile(out, rec, func(w *writer) {
		if events := rec.Annotations(); len(events) > 0 {
			w.block(blockAnnotations, func() { w.annotations(events) })
		}
		w.block(blockRaw, func() {
			w.ints(tagFirstSample, part.From)
			var frames []byte
			for first, step := part.From, min(max(1, int(rec.Rate)), 10_000); first < part.To; first += step {
				frames = frames[:0]
				for i := first; i < min(first+step, part.To); i++ {
					for _, row := range rec.Data {
						frames = binary.BigEndian.AppendUint32(frames, math.Float32bits(row[i]))
					}
				}
				w.tag(tagBuffer, typeFloat, frames)
			}
		})
		if part.Next != "" {
			w.block(blockReference, func() {
				w.ints(tagReferenceRole, roleNextFile)
				w.text(tagReferenceName, part.Next)
				w.ints(tagReferenceNumber, part.Number+1)
			})
		}
	})
}

func (w *writer) annotations(events []recording.Event) {
	var onsets, ends []float64
	var labels []string
	for _, event := range events {
		onsets, ends, labels = append(onsets, event.Onset), append(ends, event.Onset+event.Duration), append(labels, event.Label)
	}
	// Single precision would move the events of a long recording.
	w.tag(tagOnsets, typeDouble, onsets)
	w.tag(tagEnds, typeDouble, ends)
	w.names(tagComment, labels)
}

// WriteEpochs writes a recording's Trials, each of whose samples, channels x
// time, come from trial. Codes number the labels from 1, in the order of classes.
func WriteEpochs(out io.Writer, rec *recording.Recording, classes []string, trial func(i int) []float32) error {
	size, length := 4*rec.Length*len(rec.Channels), rec.Length/max(1, len(rec.Trials))
	if size > MaxBytes || size == 0 {
		return errors.New("a FIF file of epochs holds from one trial up to 2 GB")
	}
	var mapping []string
	for i, class := range classes {
		if strings.ContainsAny(class, ":;") {
			return fmt.Errorf("FIF cannot hold the label %q, because of its colon or semicolon", class)
		}
		mapping = append(mapping, fmt.Sprintf("%s:%d", class, i+1))
	}
	// MNE wants distinct samples, which trials of several recordings may not have.
	var events []int
	var rows []map[string]string
	first, last, described := int(math.Round(rec.Start*rec.Rate)), -1, false
	for _, t := range rec.Trials {
		last = max(last+1, int(math.RoundToEven(t.Onset*rec.Rate)))
		events, rows = append(events, last, 0, slices.Index(classes, t.Label)+1), append(rows, map[string]string{})
		for _, field := range t.Columns {
			rows[len(rows)-1][field.Name], described = field.Value, true
		}
	}
	return writeFile(out, rec, func(w *writer) {
		w.block(blockProcessed, func() {
			w.block(blockEpochs, func() {
				w.block(blockEvents, func() {
					w.ints(tagEvents, events...)
					w.list(tagComment, mapping, ";")
				})
				if metadata, err := json.Marshal(rows); described && err == nil {
					w.block(blockTrialMetadata, func() { w.text(tagComment, escapeJSON(metadata)) })
				}
				if rec.Provenance != "" {
					w.text(tagComment, escapeJSON([]byte(rec.Provenance)))
				}
				w.ints(tagFirstSample, first)
				w.ints(tagLastSample, first+length-1)
				w.header(tagEpoch, typeMatrix|typeFloat, size+16)
				for i := range rec.Trials {
					w.put(trial(i))
				}
				w.put(ints(length, len(rec.Channels), len(rec.Trials), 3))
			})
		})
	})
}
