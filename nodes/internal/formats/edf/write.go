package edf

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const fieldWidth = 8

// outSignal is a channel with its calibration, in the header's words.
type outSignal struct {
	label, unit, low, high string
	samples                int
	// A sample x is stored as (x - zero) / step, from the digital minimum up.
	zero, step float64
	lowBits    bool
}

// Write writes EDF+C, with 16 bits over each channel's range. If no record
// length divides the recording, the last record is padded and marked so.
func Write(out io.Writer, rec *recording.Recording) error {
	perRecord, seconds := chooseRecord(rec.Rate, rec.Length)
	records := (rec.Length + perRecord - 1) / perRecord
	if perRecord == 0 || records > 99_999_999 || len(rec.Channels) > 9998 {
		return fmt.Errorf("EDF cannot hold %d channels of %d samples at %g Hz", len(rec.Channels), rec.Length, rec.Rate)
	}
	var signals []outSignal
	for i, channel := range rec.Channels {
		s, err := calibrate(channel, rec.Data[i])
		if err != nil {
			return err
		}
		s.samples = perRecord
		signals = append(signals, s)
	}
	events := rec.Annotations()
	if padding := records*perRecord - rec.Length; padding > 0 {
		events = append(events, recording.Event{Onset: float64(rec.Length) / rec.Rate, Duration: float64(padding) / rec.Rate, Label: recording.MissingLabel})
	}
	lists := annotationLists(events, records, number([]byte(seconds)))
	width := (len(slices.MaxFunc(lists, func(a, b []byte) int { return len(a) - len(b) })) + 1) / 2
	if _, err := out.Write(headerOf(append(signals, outSignal{label: "EDF Annotations", low: "-1", high: "1", samples: width}), records, seconds)); err != nil {
		return err
	}
	var record []byte
	for r, list := range lists {
		record = record[:0]
		for c, s := range signals {
			for i := range perRecord {
				level := math.Round((float64(rec.Data[c][min(r*perRecord+i, rec.Length-1)]) - s.zero) / s.step)
				if s.lowBits {
					level = float64(int64(level) & 0xFFFF)
				}
				record = binary.LittleEndian.AppendUint16(record, uint16(max(0, min(level, 65535)))^0x8000)
			}
		}
		record = append(append(record, list...), make([]byte, 2*width-len(list))...)
		if _, err := out.Write(record); err != nil {
			return err
		}
	}
	return nil
}

// chooseRecord finds a record length whose duration, in the header's eight
// characters, gives the rate back. It prefers one that divides the recording
// or needs little padding, and then one near a second.
func chooseRecord(rate float64, length int) (perRecord int, seconds string) {
	perRecord, seconds = 1, "1"
	least := math.Inf(1)
	// Each record has room for annotations, so a long recording cannot have tiny ones.
	for n := max(1, min(length/200_000, int(rate/50))); n <= max(1, int(min(rate*10, 1e6))); n++ {
		text := strconv.FormatFloat(float64(n)/rate, 'f', fieldWidth, 64)[:fieldWidth+1]
		decimals := max(0, fieldWidth-1-strings.IndexByte(text, '.'))
		text = strconv.FormatFloat(float64(n)/rate, 'f', decimals, 64)
		cost := math.Abs(math.Log(float64(n) / rate))
		if length%n != 0 {
			cost += 20 + 2*math.Log(float64(n-length%n))
		}
		if drift := math.Abs(float64(n)/number([]byte(text))/rate - 1); drift > 1e-13 {
			cost += 100 + drift*1e12
		}
		if cost < least && len(text) <= fieldWidth {
			least, perRecord, seconds = cost, n, text
		}
	}
	return perRecord, seconds
}

func calibrate(channel recording.Channel, samples []float32) (s outSignal, err error) {
	if s.label, err = charmap.ISO8859_1.NewEncoder().String(channel.Name); err != nil || len(s.label) > 16 {
		return s, fmt.Errorf("EDF cannot hold the channel name %q: it allows 16 Latin characters", channel.Name)
	}
	scale := 1.0
	if s.unit, _ = charmap.ISO8859_1.NewEncoder().String(channel.Unit); s.unit == "V" {
		s.unit, scale = "uV", 1e6
	}
	s.unit = s.unit[:min(len(s.unit), fieldWidth)]
	low, high := math.Inf(1), math.Inf(-1)
	for _, sample := range samples {
		low, high = min(low, float64(sample)*scale), max(high, float64(sample)*scale)
	}
	switch {
	case len(samples) == 0:
		low, high = 0, 1
	case math.IsNaN(high-low) || math.IsInf(high-low, 0):
		return s, fmt.Errorf("EDF cannot hold the NaN or infinite samples of channel %q; choose the format fif, or leave the channel out with pick", channel.Name)
	case channel.Type == recording.Stim && !slices.ContainsFunc(samples, func(x float32) bool { return x != float32(int32(x)) }):
		// One step for each code. BioSemi's state lies above the triggers' bits.
		if s.lowBits = high-low > 65535 || high > 1<<24 || low < -1<<22; s.lowBits {
			low = 0
		}
		high = low + 65535
	case low == high:
		high += max(1, math.Abs(high))
	}
	s.low, s.high = fit(low, -1), fit(high, 1)
	low, high = number([]byte(s.low)), number([]byte(s.high))
	s.zero, s.step = low/scale, (high-low)/65535/scale
	return s, nil
}

// fit writes a number in one field, rounding in a direction.
func fit(value, direction float64) string {
	for digits := fieldWidth; ; digits-- {
		for _, nudge := range []float64{0, math.Pow(10, math.Floor(math.Log10(math.Abs(value)))-float64(digits-1))} {
			rounded := number([]byte(strconv.FormatFloat(value+direction*nudge, 'g', digits, 64)))
			for _, style := range []byte("fe") {
				if text := strconv.FormatFloat(rounded, style, -1, 64); len(text) <= fieldWidth && (rounded-value)*direction >= 0 {
					return text
				}
			}
		}
	}
}

// annotationLists gives each record its own onset and the events within it.
func annotationLists(events []recording.Event, records int, seconds float64) [][]byte {
	decimal := func(value float64) string {
		return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%+.9f", value), "0"), ".")
	}
	lists := make([][]byte, records)
	for r := range lists {
		lists[r] = []byte(decimal(float64(r)*seconds) + "\x14\x14\x00")
	}
	separators := strings.NewReplacer("\x00", " ", "\x14", " ", "\x15", " ")
	for _, event := range events {
		r, timing := min(max(0, int(event.Onset/seconds)), records-1), decimal(event.Onset)
		if event.Duration > 0 {
			timing += "\x15" + decimal(event.Duration)[1:]
		}
		lists[r] = fmt.Appendf(lists[r], "%s\x14%s\x14\x00", timing, separators.Replace(event.Label))
	}
	return lists
}

func headerOf(signals []outSignal, records int, seconds string) []byte {
	header := fmt.Appendf(nil, "%-8s%-80s%-80s01.01.8500.00.00%-8d%-44s%-8d%-8s%-4d",
		"0", "X X X X", "Startdate X X X X", blockSize*(len(signals)+1), "EDF+C", records, seconds, len(signals))
	for field, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range signals {
			text := []string{s.label, "", s.unit, s.low, s.high, "-32768", "32767", "", strconv.Itoa(s.samples), ""}[field]
			header = append(append(header, text...), bytes.Repeat([]byte(" "), width-len(text))...)
		}
	}
	return header
}
