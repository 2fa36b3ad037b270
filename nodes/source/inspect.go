package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Summary describes a recording, for `gyrus inspect`.
type Summary struct {
	Format string `json:"format"`
	// Rate is 0 if the file does not tell.
	Rate float64 `json:"sfreq"`
	// Samples counts those of one trial, if there are Trials.
	Samples  int            `json:"samples"`
	Trials   int            `json:"trials,omitempty"`
	Start    float64        `json:"start,omitempty"`
	Channels []data.Channel `json:"channels"`
	// Events counts the events, or the trials, of each label.
	Events map[string]int `json:"events"`
	// Variables lists what a file of arrays or of streams holds.
	Variables []string `json:"variables,omitempty"`
	// Dimensions lists the values in a dataset, whose first recording is described.
	Dimensions map[string][]string `json:"dimensions,omitempty"`
	// Arguments are those of `load`, beside the path, that were worked out: each
	// a string, a list of strings, a number, or nil if the user must fill it in.
	Arguments map[string]any `json:"arguments,omitempty"`
	// Cues lists the labels after which an epoch of Room seconds fits at least once.
	Cues     []string `json:"-"`
	Room     float64  `json:"-"`
	Warnings []string `json:"warnings,omitempty"`
}

// Inspect reads the header and events of a recording, or of a dataset's first.
func Inspect(path string) (summary *Summary, err error) {
	if path == "" {
		return nil, errors.New("the file's name is empty")
	}
	if summary, err = inspect(&load{Path: engine.Path(path)}); err != nil {
		if known, ok := errors.AsType[*engine.Error](err); ok {
			return nil, fmt.Errorf("%w\n%s", err, known.Remedy)
		}
	}
	return summary, err
}

func inspect(l *load) (*Summary, error) {
	s := &Summary{Events: map[string]int{}, Dimensions: map[string][]string{}, Arguments: map[string]any{}}
	expansions, err := l.Expand(context.Background())
	if err != nil {
		return nil, err
	}
	for _, expansion := range expansions {
		for _, coord := range expansion.Coords {
			if !slices.Contains(s.Dimensions[coord.Name], coord.Value) {
				s.Dimensions[coord.Name] = append(s.Dimensions[coord.Name], coord.Value)
			}
		}
	}
	expansions[0].Apply(l)
	rec, q, rateKnown, err := s.readWithGuesses(l)
	if err != nil {
		return nil, readError("path", l.Path, err)
	}
	s.Format, s.Variables, s.Channels, s.Rate = cmp.Or(q.layout.Device, q.format), q.variables, rec.Channels, rec.Rate
	s.Trials, s.Start, s.Samples = len(rec.Trials), rec.Start, rec.Length/max(1, len(rec.Trials))
	for _, event := range append(rec.Events, rec.Trials...) {
		s.Events[cmp.Or(event.Label, "unlabelled")]++
	}
	if s.Room = 1; rateKnown && len(rec.Trials) == 0 && rec.Length > 0 {
		s.findCues(rec)
	} else {
		s.Cues = slices.Sorted(maps.Keys(s.Events))
	}
	layout := q.layout
	for arg, text := range map[string]string{"samples": layout.Samples, "labels": layout.Labels, "time": layout.Time, "markers": layout.Markers, "rate": layout.Rate, "start": layout.Start, "stream": q.stream.Stream} {
		if number, err := strconv.ParseFloat(text, 64); err == nil && (arg == "rate" || arg == "start") {
			s.Arguments[arg] = number
		} else if text != "" {
			s.Arguments[arg] = text
		}
	}
	if layout.Axes != nil {
		s.Arguments["axes"] = layout.Axes
	}
	if !rateKnown {
		s.Rate, s.Arguments["rate"] = 0, nil
	}
	if slices.ContainsFunc(rec.Channels, func(c data.Channel) bool { return c.Type == recording.EEG && c.Unit != "V" }) {
		s.Arguments["unit"] = nil
	}
	return s, nil
}

// findCues looks for a second without a break, or else for as long as there is,
// and settles for half of it rather than lose a label.
func (s *Summary) findCues(rec *recording.Recording) {
	segments := (&data.Signal{Rate: rec.Rate, Length: rec.Length, Breaks: rec.Breaks, Missing: rec.Missing}).Segments()
	longest := 1
	for _, segment := range segments {
		longest = max(longest, segment[1]-segment[0])
	}
	whole, room := max(1, min(longest, data.Sample(1, rec.Rate))), map[string]int{}
	for _, event := range rec.Events {
		from := data.Sample(event.Onset, rec.Rate)
		if at := slices.IndexFunc(segments, func(segment [2]int) bool { return from >= segment[0] && from < segment[1] }); at >= 0 && !event.MarksBad() {
			room[event.Label] = max(room[event.Label], segments[at][1]-from)
		}
	}
	samples := whole
	for _, label := range slices.Sorted(maps.Keys(room)) {
		if 2*room[label] >= whole {
			s.Cues, samples = append(s.Cues, label), min(samples, room[label])
		}
	}
	if samples != data.Sample(1, rec.Rate) {
		s.Room = float64(samples) / rec.Rate
	}
}

// readWithGuesses carries on where `load` would ask for the rate, the axes or the part to read.
func (s *Summary) readWithGuesses(l *load) (rec *recording.Recording, q *request, rateKnown bool, err error) {
	var doubts []string
	for rateKnown = true; ; {
		s.Warnings = slices.Clone(doubts)
		rec, q, err = l.read(true, func(format string, args ...any) { s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...)) })
		switch ask, _ := errors.AsType[*recording.ArgError](err); {
		case ask != nil && ask.Arg == "rate" && l.Rate == "":
			l.Rate, rateKnown = numberOrName(cmp.Or(q.layout.Rate, "1")), q.layout.Rate != ""
			doubts = append(doubts, ask.Message+"; check `rate`")
		case ask != nil && ask.Arg == "stream" && l.Stream == "" && q.stream.Stream != "":
			l.Stream, doubts = q.stream.Stream, append(doubts, ask.Message+"; check `stream`")
		case ask != nil && ask.Arg == "samples" && l.Samples == "" && q.layout.Samples != "":
			l.Samples, doubts = q.layout.Samples, append(doubts, ask.Message+"; check `samples`")
		case ask != nil && ask.Arg == "axes" && l.Axes == nil:
			l.Axes, doubts = []string{"time", "channel"}, append(doubts, ask.Message+"; check `axes`")
		default:
			return rec, q, rateKnown, err
		}
	}
}
