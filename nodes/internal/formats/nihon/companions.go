package nihon

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var sites = strings.Fields("FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2")

// The codes of the inputs that are no electrodes of the head box.
const firstDC, lastDC, firstMark, lastMark = 42, 73, 76, 77

// usualName is that of an input which no .21E file names.
func usualName(code int) string {
	switch {
	case code < len(sites):
		return sites[code]
	case code < 37:
		return fmt.Sprint("X", code-25)
	case code >= firstDC && code <= lastDC:
		return fmt.Sprintf("DC%02d", code-firstDC+1)
	case code == 74 || code == 75:
		return fmt.Sprint("BN", code-73)
	case code == firstMark || code == lastMark:
		return fmt.Sprint("Mark", code-firstMark+1)
	case code >= 100 && code < 254:
		return fmt.Sprint("X", code-88)
	}
	return fmt.Sprint("NA", code)
}

var auxiliary = regexp.MustCompile(`^(\$|(X|NA)\d|Z$)`)

// describe names the inputs. Their gain goes by their code, whatever they are called.
func describe(codes []int, opts recording.Options) (all []*ingest.Column, err error) {
	file, raw, err := opts.Optional(stemOf(opts) + ".21E")
	if err != nil {
		return nil, err
	} else if file == "" {
		opts.Warn("there is no %s.21E beside it, so the channels have the names of their inputs", stemOf(opts))
	}
	lines, err := delimited.Lines(raw, opts)
	names, naming := map[int]string{}, false
	for _, line := range lines {
		key, name, _ := strings.Cut(line.Text, "=")
		if strings.HasPrefix(key, "[") {
			naming = strings.EqualFold(key, "[ELECTRODE]") || strings.EqualFold(key, "[REFERENCE]")
		} else if code, err := strconv.Atoi(strings.TrimSpace(key)); naming && err == nil {
			names[code] = strings.TrimSpace(name)
		}
	}
	for i, code := range codes {
		c := &ingest.Column{Channel: recording.Channel{Name: cmp.Or(names[code], usualName(code)), Unit: "uV"}, Format: binio.Uint(2), Start: 2 * i}
		low, high := -3200.0, 3199.902
		if code >= firstDC && code <= lastDC || code == firstMark || code == lastMark {
			low, high, c.Unit, c.Type = -12002.9, 12002.56, "mV", recording.Misc
		} else if auxiliary.MatchString(c.Name) {
			c.Type = recording.Misc
		}
		c.Gain, c.Offset = (high-low)/0xFFFF, low
		all = append(all, c)
	}
	return all, recording.InFile(file, err)
}

// readLog reads entries of a text and the time that was recorded until then. A
// second list, 22 blocks on, has more of each text and the fraction of its second.
func readLog(opts recording.Options) (events []recording.Event, err error) {
	const size, textSize, toSecondList = 45, 20, 22
	name, raw, err := opts.Optional(stemOf(opts) + ".LOG")
	decode, decodeErr := opts.TextDecoder()
	switch err = cmp.Or(err, decodeErr); {
	case err != nil:
		return nil, err
	case name == "":
		opts.Warn("there is no %s.LOG beside it, so it has no events", stemOf(opts))
		return nil, nil
	case !Sniff(raw):
		return nil, fmt.Errorf("%s starts with %.16q, and is no log", name, raw)
	}
	log := binio.Block(raw)
	list := func(number int) (at, count int) {
		at = log.Uint(blockTable+number*entrySize, 4)
		return at + entrySize, log.Uint(at+18, 1) * min(at, 1)
	}
	for number := range log.Uint(blockCount, 1) {
		at, count := list(number)
		moreAt, moreCount := list(number + toSecondList)
		for i := range count {
			entry, more := log.Cut(at+i*size, size), log.Cut(moreAt+i*size, size)
			elapsed, err := strconv.Atoi(string(entry.Cut(textSize, 6)))
			if err != nil || len(entry) < size {
				return nil, fmt.Errorf("%s: the entry at byte %d is cut short, or has no time", name, at+i*size)
			}
			text, onset := slices.Clone(entry.Cut(0, textSize)), float64(elapsed/10000*3600+elapsed/100%100*60+elapsed%100)
			if fraction, ok := delimited.Number("0." + string(more.Cut(24, 6))); ok && moreCount == count && fraction < 1 {
				text, onset = append(text, more.Cut(0, textSize)...), onset+fraction
			}
			events = append(events, recording.Event{Onset: onset, Label: decode(text.Text(0, len(text)))})
		}
	}
	return events, nil
}
