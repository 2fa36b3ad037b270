package ctf

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// mark is a marker, a class or a bad segment of one trial. Its times count from
// the trial's trigger.
type mark struct {
	trial          int
	label          string
	time, duration float64
}

// readLists reads the markers or the classes, whose rows have two numbers or one.
func readLists(lines []delimited.Line, width int, into *[]mark) error {
	name, listing := "", false
	for i, line := range lines {
		switch upper := strings.ToUpper(line.Text); {
		case upper == "NAME:" && i+1 < len(lines):
			name, listing = lines[i+1].Text, false
		case strings.HasPrefix(upper, "TRIAL NUMBER"):
			listing = true
		case strings.HasSuffix(upper, ":"):
			listing = false
		case listing:
			numbers := line.LastNumbers(width)
			if numbers == nil || numbers[0] < 0 || numbers[0] > 1e9 {
				return line.Bad("a trial's number, and for a marker its time")
			}
			*into = append(*into, mark{trial: int(numbers[0]), label: name, time: append(numbers, 0)[1]})
		}
	}
	return nil
}

func (r *reader) readMarks(channels []recording.Channel) error {
	return cmp.Or(
		r.withLines("MarkerFile.mrk", func(lines []delimited.Line) error { return readLists(lines, 2, &r.markers) }),
		r.withLines("ClassFile.cls", func(lines []delimited.Line) error { return readLists(lines, 1, &r.classes) }),
		r.withLines("bad.segments", func(lines []delimited.Line) error {
			for _, line := range lines {
				numbers := line.LastNumbers(3)
				if numbers == nil || numbers[0] < 0 || numbers[0] > 1e9 {
					return line.Bad("a trial's number, a start and an end")
				}
				// Here alone, trials count from 1.
				r.bad = append(r.bad, mark{max(0, int(numbers[0])-1), fmt.Sprint("bad_", int(numbers[0])), numbers[1], numbers[2] - numbers[1]})
			}
			return nil
		}),
		r.withLines("BadChannels", func(lines []delimited.Line) error {
			for _, line := range lines {
				if at := findChannel(channels, line.Text); at >= 0 {
					channels[at].Bad = true
				} else {
					r.opts.Warn("BadChannels lists %q, which the recording lacks", line.Text)
				}
			}
			return nil
		}))
}

func (m mark) isBadClass() bool { return strings.HasPrefix(strings.ToLower(m.label), "bad") }

// events places the marks in a continuous recording.
func (r *reader) events() (events []recording.Event) {
	start := -float64(r.beforeTrigger) / r.rate
	marks := slices.Concat(r.markers, r.bad)
	for _, class := range r.classes {
		if class.isBadClass() {
			marks = append(marks, mark{class.trial, class.label, start, float64(r.samples) / r.rate})
		}
	}
	for _, m := range marks {
		events = append(events, recording.Event{Onset: float64(m.trial)*float64(r.samples)/r.rate + m.time - start, Duration: m.duration, Label: m.label})
	}
	return events
}

// describeTrials labels each trial by its class, or else by the marker nearest to
// its trigger. It gives the numbers of those that are not marked bad.
func (r *reader) describeTrials(count int) (kept []int) {
	trials, nearest, bad := make([]recording.Event, count), slices.Repeat([]float64{math.Inf(1)}, count), make([]bool, count)
	inFile := func(marks []mark) []mark {
		return slices.DeleteFunc(slices.Clone(marks), func(m mark) bool { return m.trial >= count })
	}
	for _, m := range inFile(r.markers) {
		trial := &trials[m.trial]
		if math.Abs(m.time) < nearest[m.trial] {
			trial.Label, nearest[m.trial] = m.label, math.Abs(m.time)
		}
		if !slices.ContainsFunc(trial.Columns, func(f recording.Field) bool { return f.Name == m.label }) {
			trial.Columns = append(trial.Columns, recording.Field{Name: m.label, Value: strconv.FormatFloat(m.time, 'f', -1, 64)})
		}
	}
	classes := make([][]string, count)
	for _, m := range inFile(r.classes) {
		bad[m.trial], classes[m.trial] = bad[m.trial] || m.isBadClass(), append(classes[m.trial], m.label)
	}
	for _, m := range inFile(r.bad) {
		bad[m.trial] = true
	}
	var dropped []string
	for i, trial := range trials {
		if r.averaged > 0 {
			// A second trial is most often the first one's noise, and must not be pooled with it.
			trial = recording.Event{Label: strings.TrimSuffix(fmt.Sprint("average-", i+1), "-1"), Columns: []recording.Field{ingest.Averaged(r.averaged)}}
		}
		if trial.Label = cmp.Or(strings.Join(classes[i], "/"), trial.Label); bad[i] {
			dropped = append(dropped, strconv.Itoa(i))
		} else {
			kept, r.rec.Trials = append(kept, i), append(r.rec.Trials, trial)
		}
	}
	if len(dropped) > 0 {
		r.opts.Warn("left out %d of %d trials that the dataset marks as bad: %s", len(dropped), count, recording.Some(dropped))
	}
	return kept
}
