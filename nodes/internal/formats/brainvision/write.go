package brainvision

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var escape = strings.NewReplacer(",", `\1`, "\r", " ", "\n", " ")

// stored gives the unit in the file, and the factor that leads to it.
func stored(c recording.Channel) (unit string, factor float64) {
	if c.Unit == "V" {
		return "µV", 1e6
	}
	return cmp.Or(c.Unit, "n/a"), 1
}

// WriteHeader writes the header for the files stem.eeg and stem.vmrk.
func WriteHeader(out io.Writer, rec *recording.Recording, stem string) error {
	text := fmt.Appendf(nil, "Brain Vision Data Exchange Header File Version 1.0\n\n[Common Infos]\nCodepage=UTF-8\nDataFile=%s.eeg\nMarkerFile=%[1]s.vmrk\n"+
		"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=%d\nSamplingInterval=%s\n\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n",
		stem, len(rec.Channels), strconv.FormatFloat(1e6/rec.Rate, 'f', -1, 64))
	for i, c := range rec.Channels {
		unit, _ := stored(c)
		text = fmt.Appendf(text, "Ch%d=%s,,1,%s\n", i+1, escape.Replace(c.Name), escape.Replace(unit))
	}
	// Readers take a channel without coordinates for no EEG, so write all or none.
	isEEG := func(c recording.Channel) bool { return c.Type == recording.EEG }
	if slices.ContainsFunc(rec.Channels, isEEG) && !slices.ContainsFunc(rec.Channels, func(c recording.Channel) bool { return isEEG(c) && !recording.IsPosition(c.Position) }) {
		text = append(text, "\n[Coordinates]\n"...)
		for i, c := range rec.Channels {
			var radius, theta, phi float64
			if isEEG(c) {
				p := recording.Vec(c.Position)
				radius, theta, phi = 1e3*r3.Norm(p), math.Atan2(math.Hypot(p.X, p.Y), p.Z)*180/math.Pi, math.Atan2(p.Y, p.X)*180/math.Pi
			}
			text = fmt.Appendf(text, "Ch%d=%.4f,%.4f,%.4f\n", i+1, radius, theta, phi)
		}
	}
	_, err := out.Write(append(text, "\n[Comment]\n"...))
	return err
}

// WriteMarkers writes the events. A code becomes a stimulus, "Type/Description"
// stays what it was, and any other label becomes a comment.
func WriteMarkers(out io.Writer, rec *recording.Recording, stem string) error {
	text := fmt.Appendf(nil, "Brain Vision Data Exchange Marker File, Version 1.0\n\n[Common Infos]\nCodepage=UTF-8\nDataFile=%s.eeg\n\n[Marker Infos]\n", stem)
	segments, number := map[int]bool{}, 0
	for _, event := range rec.Annotations() {
		kind, description, typed := strings.Cut(event.Label, "/")
		if code, err := strconv.ParseUint(event.Label, 10, 32); err == nil {
			kind, description = "Stimulus", fmt.Sprintf("S%3d", code)
		} else if event.Label == recording.BreakLabel {
			kind, description = newSegment, ""
		} else if !typed {
			kind, description = "Comment", event.Label
		}
		sample := int(math.RoundToEven(event.Onset * rec.Rate))
		if kind == newSegment {
			if segments[sample] {
				continue
			}
			segments[sample] = true
		}
		number++
		text = fmt.Appendf(text, "Mk%d=%s,%s,%d,%.0f,0\n", number, escape.Replace(kind), escape.Replace(description), sample+1, event.Duration*rec.Rate)
	}
	_, err := out.Write(text)
	return err
}

// WriteSamples writes the data file.
func WriteSamples(out io.Writer, rec *recording.Recording) error {
	factors, frame := make([]float64, len(rec.Channels)), make([]byte, 4*len(rec.Channels))
	for c, channel := range rec.Channels {
		_, factors[c] = stored(channel)
	}
	for i := range rec.Length {
		for c, row := range rec.Data {
			binary.LittleEndian.PutUint32(frame[4*c:], math.Float32bits(float32(float64(row[i])*factors[c])))
		}
		if _, err := out.Write(frame); err != nil {
			return err
		}
	}
	return nil
}
