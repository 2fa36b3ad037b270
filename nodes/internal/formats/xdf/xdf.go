// Package xdf reads the files of Lab Streaming Layer.
package xdf

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/xmltree"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const signature = "XDF:"

// Sniff reports whether a file's first bytes are those of XDF, perhaps gzipped.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(binio.Unzipped(head, len(signature)), []byte(signature))
}

// Choice says what to read of a file.
type Choice struct {
	// Stream is a name, a type or a number. If it is empty, Read fills in the one that
	// it took or would suggest.
	Stream string
	// Rate, if above 0, is the sampling rate, whatever the file says.
	Rate float64
	// Read describes each stream in Contents.
	Contents []string
}

// Read reads one stream's samples, with the events of the marker streams.
func Read(file *binio.File, choice *Choice, opts recording.Options) (*recording.Recording, error) {
	head, err := binio.Read(file, 0, int64(len(signature)), "the signature")
	if err == nil && binio.IsGzip(head) {
		file, err = binio.Gunzip(file)
	}
	if err != nil {
		return nil, err
	}
	x, err := readIndex(file, opts.Warn)
	if err != nil {
		return nil, err
	}
	s, err := x.choose(choice)
	if err != nil {
		return nil, err
	}
	markers := x.markerStreams(s, &opts)
	set, err := ingest.Plan(s.columns(), opts)
	if err != nil {
		return nil, err
	}
	rec := &recording.Recording{Rate: cmp.Or(choice.Rate, s.rate), Length: s.samples}
	times, err := x.readSamples(s, set)
	if err != nil {
		return nil, err
	}
	line := fitTimeline(times, s.rate)
	// Within a hundredth it is rather the computer's clock that is off, and recordings keep one rate.
	if measured := line.rate(); choice.Rate == 0 && math.Abs(measured/s.rate-1) > 0.01 {
		opts.Warn("the stream %q states %g Hz, but its samples came at %.6g Hz, which is used; set `rate` if samples were lost instead", s.name, s.rate, measured)
		rec.Rate = measured
	}
	for _, part := range line[1:] {
		rec.Breaks = append(rec.Breaks, float64(part.first)/rec.Rate)
	}
	if len(line) > 1 {
		opts.Warn("the times jump by %.4g s at %.6g s (such gaps: %d); no filter or epoch crosses them", times[line[1].first]-times[line[1].first-1], rec.Breaks[0], len(rec.Breaks))
	}
	if err := x.addEvents(rec, markers, line, opts); err != nil {
		return nil, err
	}
	return set.Finish(rec)
}

// readSamples gathers frames, to decode many of each channel at once.
func (x *index) readSamples(s *stream, set *ingest.Set) (times []float64, err error) {
	const batch = 128
	set.Allocate(s.samples)
	var frames []byte
	return x.walk(s, func(sample int, values binio.Block) {
		if frames = append(frames, values...); sample%batch == batch-1 || sample == s.samples-1 {
			set.DecodeStrided(frames, len(values), sample-sample%batch, sample%batch+1)
			frames = frames[:0]
		}
	})
}

func (s *stream) isSignal() bool {
	return s.format.Valid() && s.rate > 0 && s.samples > 0 && s.channels > 0
}

func (s *stream) isBrain() bool {
	return slices.Contains([]string{"eeg", "meg", "exg", "ieeg", "ecog", "seeg"}, strings.ToLower(s.kind))
}

// choose takes the named stream, or the only one of samples, or the only one of EEG.
func (x *index) choose(choice *Choice) (*stream, error) {
	choice.Contents = nil
	for _, s := range x.streams {
		choice.Contents = append(choice.Contents, fmt.Sprintf("stream %d, %q of type %q: %d x %d samples at %g Hz", s.id, s.name, s.kind, s.channels, s.samples, s.rate))
	}
	where := func(test func(*stream) bool) []*stream {
		return slices.DeleteFunc(slices.Clone(x.streams), func(s *stream) bool { return !s.isSignal() || !test(s) })
	}
	remedy := "Set stream to a name, a type or a number. The file holds " + strings.Join(choice.Contents, "; ") + "."
	tests := []func(*stream) bool{
		func(s *stream) bool { return s.name == choice.Stream },
		func(s *stream) bool { return strconv.Itoa(s.id) == choice.Stream },
		func(s *stream) bool {
			return strings.EqualFold(s.name, choice.Stream) || strings.EqualFold(s.kind, choice.Stream)
		},
	}
	if choice.Stream == "" {
		tests = []func(*stream) bool{(*stream).isBrain, func(s *stream) bool { return !s.isMarkers() }, (*stream).isSignal}
	}
	for _, test := range tests {
		found := where(test)
		if len(found) == 0 {
			continue
		} else if first := found[0]; choice.Stream == "" {
			if choice.Stream = first.name; first.name == "" || len(where(func(s *stream) bool { return s.name == first.name })) > 1 {
				choice.Stream = strconv.Itoa(first.id)
			}
		}
		if len(found) > 1 {
			return nil, recording.Ask("stream", remedy, "%d streams could be meant, such as %q and %q", len(found), found[0].name, found[1].name)
		}
		return found[0], nil
	}
	if choice.Stream != "" {
		return nil, recording.Ask("stream", remedy, "no stream %q has numbers at a regular rate", choice.Stream)
	}
	return nil, fmt.Errorf("none of its %d streams has numbers at a regular rate", len(x.streams))
}

func (s *stream) described() []*xmltree.Node { return s.info.All("desc", "channels", "channel") }

func (s *stream) columns() (all []*ingest.Column) {
	described := s.described()
	var positions [][]float64
	for i := range s.channels {
		var node *xmltree.Node
		if i < len(described) {
			node = described[i]
		}
		c := &ingest.Column{Format: s.format, Gain: 1, Start: i * s.format.Size}
		c.Name, c.Unit = cmp.Or(node.Text("label"), node.Text("name")), node.Text("unit")
		// Many programs call every channel EEG, so the name may still say otherwise.
		switch word := strings.ToLower(cmp.Or(node.Text("type"), s.kind)); word {
		case "eeg", "exg", "":
		case "meg":
			c.Type = recording.Mag
		case "marker", "markers", "trg":
			c.Type = recording.Stim
		default:
			if c.Type = recording.ParseType(word); c.Type == "" && (!s.isBrain() || !strings.EqualFold(word, s.kind)) {
				c.Type = recording.Misc
			}
		}
		if p := []float64{node.Number("location", "X"), node.Number("location", "Y"), node.Number("location", "Z")}; recording.IsPosition(p) {
			c.Position = p
		}
		all, positions = append(all, c), append(positions, c.Position)
	}
	recording.ToMetres(positions)
	return all
}
