package egi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/xmltree"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// span is a half-open range of blocks.
type span struct{ from, to int }

// stretch is what EGI calls an epoch: samples without a pause.
type stretch struct {
	blocks span
	// begin and end are in the file's ticks.
	begin, end float64
	// first is its place in the recording.
	first, samples int
}

// readStretches also finds the length of a tick: a microsecond, or in early files a nanosecond.
func (m *mff) readStretches() (stretches []stretch, err error) {
	const name = "epochs.xml"
	document, err := m.document(name)
	if err != nil {
		return nil, err
	} else if document == nil {
		return nil, &recording.MissingError{Tried: []string{name}}
	}
	main, next := m.signals[0], 0
	for _, epoch := range document.All("epoch") {
		first, last := epoch.Number("firstBlock"), epoch.Number("lastBlock")
		e := stretch{begin: epoch.Number("beginTime"), end: epoch.Number("endTime")}
		if !(first > float64(next) && last >= first && last < 1e9 && e.begin >= 0 && e.end >= e.begin) {
			return nil, fmt.Errorf("%s: the epoch at line %d has the blocks %g to %g, and the times %g to %g", name, epoch.Line, first, last, e.begin, e.end)
		}
		e.blocks, next = span{int(first) - 1, int(last)}, int(last)
		if e.samples = main.count(e.blocks); e.samples > 0 {
			stretches = append(stretches, e)
		}
	}
	if len(stretches) == 0 {
		return nil, fmt.Errorf("%s lists no epoch that %s holds", name, main.name)
	} else if next > len(main.blocks) || main.cutShort {
		m.opts.Warn("%s is cut short; read its %d whole blocks", main.name, len(main.blocks))
	} else if next < len(main.blocks) {
		m.opts.Warn("%s holds %d blocks; read the %d that %s lists", main.name, len(main.blocks), next, name)
	}
	// Even a stretch that is cut short is nearer to its own unit than to the other.
	first, held := stretches[0], min(stretches[0].blocks.to, len(main.blocks))-stretches[0].blocks.from
	seconds := float64(first.samples) / m.rec.Rate * float64(first.blocks.to-first.blocks.from) / float64(held)
	if m.tick = 1e-6; (first.end-first.begin)*m.tick > 30*seconds {
		m.tick = 1e-9
	}
	return stretches, nil
}

// placeStretches keeps the pauses, as missing samples, so that the times are the recorder's.
func (m *mff) placeStretches(stretches []stretch) error {
	stored := 0
	for _, e := range stretches {
		stored += e.samples
	}
	rec := m.rec
	for i := range stretches {
		e, first := &stretches[i], math.Round(stretches[i].begin*m.tick*rec.Rate)
		if first < float64(rec.Length-1) || first > 1000*float64(stored) {
			return fmt.Errorf("epochs.xml: epoch %d starts at sample %g, after %d samples of the %d that are stored", i+1, first, rec.Length, stored)
		} else if e.first = max(int(first), rec.Length); e.first > rec.Length {
			rec.Missing = append(rec.Missing, recording.Interval{From: float64(rec.Length) / rec.Rate, To: float64(e.first) / rec.Rate})
		} else {
			rec.Breaks = append(rec.Breaks, float64(e.first)/rec.Rate)
		}
		rec.Length = e.first + e.samples
	}
	return nil
}

// keysOf gives the keys of an event or a segment.
func keysOf(node *xmltree.Node) (fields []recording.Field) {
	for _, key := range node.All("keys", "key") {
		if field := (recording.Field{Name: key.Text("keyCode"), Value: key.Text("data")}); field.Name != "" && field.Value != "" {
			fields = append(fields, field)
		}
	}
	return fields
}

func timeOf(node *xmltree.Node, name string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339Nano, "2006-01-02T15:04:05.999999999-0700"} {
		if at, err := time.Parse(layout, node.Text(name)); err == nil {
			return at, nil
		}
	}
	return time.Time{}, fmt.Errorf("the %s of the element at line %d is %.40q, which is no date", name, node.Line, node.Text(name))
}

// readEvents reads all the tracks. An event belongs to the sample during which it began.
func (m *mff) readEvents() error {
	info, err := m.document("info.xml")
	if err != nil {
		return err
	} else if info == nil {
		return &recording.MissingError{Tried: []string{"info.xml"}}
	} else if m.rec.Date, err = timeOf(info, "recordTime"); err != nil {
		return recording.InFile("info.xml", err)
	}
	for _, name := range m.opts.Members {
		if lower := strings.ToLower(name); !strings.HasPrefix(lower, "events") || !strings.HasSuffix(lower, ".xml") {
			continue
		}
		track, err := m.document(name)
		if err != nil {
			return err
		}
		for _, node := range track.All("event") {
			began, err := timeOf(node, "beginTime")
			if err != nil {
				return recording.InFile(name, err)
			}
			sample := math.Floor(began.Sub(m.rec.Date).Seconds()*m.rec.Rate + 1e-6)
			event := recording.Event{Onset: sample / m.rec.Rate, Duration: node.Number("duration") * m.tick, Label: node.Text("code"), Columns: keysOf(node)}
			if label := node.Text("label"); label != "" {
				event.Columns = append(event.Columns, recording.Field{Name: "label", Value: label})
			}
			m.rec.Events = append(m.rec.Events, event)
		}
	}
	return nil
}

// segment is a trial or an average in categories.xml.
type segment struct {
	stretch
	node     *xmltree.Node
	category string
	// before counts the samples that precede its event.
	before int
}

func (m *mff) listSegments(categories *xmltree.Node, stretches []stretch) (segments []segment, err error) {
	var names []string
	for _, category := range categories.All("cat") {
		if names = append(names, category.Text("name")); m.category != "" && m.category != category.Text("name") {
			continue
		}
		for _, node := range category.All("segments", "seg") {
			begin := node.Number("beginTime")
			at, found := slices.BinarySearchFunc(stretches, begin, func(e stretch, begin float64) int { return cmp.Compare(e.begin, begin) })
			before := math.Round((node.Number("evtBegin") - begin) * m.tick * m.rec.Rate)
			if at == len(stretches) || found && stretches[at].blocks.to > len(m.signals[0].blocks) {
				continue // the file is cut short
			} else if !found || !(math.Abs(before) < 1e9) {
				return nil, fmt.Errorf("categories.xml: the segment at line %d matches no epoch, or has no event", node.Line)
			}
			segments = append(segments, segment{stretches[at], node, category.Text("name"), int(before)})
		}
	}
	if m.category != "" && !slices.Contains(names, m.category) {
		return nil, recording.Ask("category", "The categories are "+recording.Some(names)+".", "there is no category %q", m.category)
	}
	slices.SortStableFunc(segments, func(a, b segment) int { return cmp.Compare(a.begin, b.begin) })
	// Two segments never share their samples, which also bounds their size.
	return slices.CompactFunc(segments, func(a, b segment) bool { return a.begin == b.begin }), nil
}

// placeTrials lays the segments end to end, but for those that are marked bad or
// whose times are not those of the first.
func (m *mff) placeTrials(segments []segment) (stretches []stretch, err error) {
	count := len(segments)
	if segments = slices.DeleteFunc(segments, func(s segment) bool { return s.node.Attribute("status") == "bad" }); len(segments) == 0 {
		return nil, errors.New("categories.xml lists no segment that is not marked as bad")
	} else if len(segments) < count {
		m.opts.Warn("left out %d of %d segments that are marked as bad", count-len(segments), count)
	}
	var others []string
	badIn := map[*ingest.Column]int{}
	for _, s := range segments {
		if s.samples != segments[0].samples || s.before != segments[0].before {
			if !slices.Contains(others, s.category) {
				others = append(others, s.category)
			}
			continue
		}
		trial := recording.Event{Label: s.category, Columns: keysOf(s.node)}
		if at := slices.IndexFunc(trial.Columns, func(f recording.Field) bool { return f.Name == "#seg" }); at >= 0 {
			averaged, _ := strconv.Atoi(trial.Columns[at].Value)
			trial.Columns[at] = ingest.Averaged(averaged)
		} else if s.node.Text("name") == "Average" {
			trial.Columns = append(trial.Columns, ingest.Averaged(1))
		}
		for _, c := range m.badChannels(s.node) {
			badIn[c]++
		}
		s.first = m.rec.Length
		stretches, m.rec.Trials, m.rec.Length = append(stretches, s.stretch), append(m.rec.Trials, trial), m.rec.Length+s.samples
	}
	m.markBad(badIn)
	if m.rec.Start = -float64(segments[0].before) / m.rec.Rate; len(others) > 0 {
		m.opts.Warn("segments whose times differ from those of %q were left out: %s; `category` reads one of them", segments[0].category, recording.Some(others))
	}
	return stretches, nil
}

func (m *mff) badChannels(segment *xmltree.Node) (bad []*ingest.Column) {
	for _, list := range segment.All("channelStatus", "channels") {
		at := slices.IndexFunc(m.signals, func(s *signal) bool { return strings.EqualFold(s.name, "signal"+list.Attribute("signalBin")+".bin") })
		for field := range strings.FieldsSeq(list.Text()) {
			if number, _ := strconv.Atoi(field); at >= 0 && list.Attribute("exclusion") == "badChannels" && number >= 1 && number <= len(m.signals[at].columns) {
				bad = append(bad, m.signals[at].columns[number-1])
			}
		}
	}
	return bad
}

// markBad marks a channel that is bad in any average, or in most single trials.
func (m *mff) markBad(badIn map[*ingest.Column]int) {
	averages := slices.ContainsFunc(m.rec.Trials[0].Columns, func(f recording.Field) bool { return f.Name == ingest.Averaged(1).Name })
	var sometimes []string
	for _, c := range m.columns() {
		if c.Bad = averages && badIn[c] > 0 || 2*badIn[c] > len(m.rec.Trials); !c.Bad && badIn[c] > 0 {
			sometimes = append(sometimes, c.Name)
		}
	}
	if len(sometimes) > 0 {
		m.opts.Warn("channels that are bad in only some segments are not marked: %s; `reject` finds those segments", recording.Some(sometimes))
	}
}
