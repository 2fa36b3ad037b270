package headerless

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var (
	timeHeading   = regexp.MustCompile(`(?i)^(t|times?|time ?_?stamps?|seconds)([ _]?[(\[]?(s|sec|ms)[)\]]?)?$`)
	markerHeading = regexp.MustCompile(`(?i)^(markers?\d*|triggers?|stim|events?)$`)
	// unitHeading matches "Cz (uV)".
	unitHeading = regexp.MustCompile(`^(.+?)\s*[(\[](.+)[)\]]$`)
)

// pickColumn finds a named column, or else the first with a usual heading, or -1.
func pickColumn(table *delimited.Table, arg string, name *string, usual *regexp.Regexp) (int, error) {
	at := slices.IndexFunc(table.Header, usual.MatchString)
	if *name != "" {
		if at = table.Find(*name); at < 0 {
			return 0, recording.Ask(arg, "The columns are "+recording.Some(table.Names())+".", "there is no column %q", *name)
		}
	}
	if at >= 0 {
		*name = table.Name(at)
	}
	return at, nil
}

// FromTable reads a recording with a row for each sample, or for each channel
// if the layout's axes say so.
func FromTable(table *delimited.Table, layout *Layout, opts recording.Options) (*recording.Recording, error) {
	if len(table.Rows) == 0 {
		return nil, errors.New("it holds no samples")
	} else if len(layout.Axes) > 0 && layout.Axes[0] != "time" {
		return fromRows(table, layout, opts)
	}
	if len(opts.Markers) == 1 && opts.Threshold == 0 {
		layout.Markers, opts.Markers = opts.Markers[0], nil
	}
	t := &sampleTable{Table: table, layout: layout, opts: opts, counter: -1}
	if err := t.findRoles(); err != nil {
		return nil, err
	} else if len(table.Rows) == 0 {
		return nil, errors.New("it holds no samples")
	}
	rec := &recording.Recording{Length: len(table.Rows)}
	if err := t.readClock(rec); err != nil {
		return nil, err
	}
	set, places, err := t.plan()
	if err != nil {
		return nil, err
	}
	set.Allocate(rec.Length)
	for _, c := range set.Read {
		values, err := table.Numbers(places[c.Index])
		if _, bad := errors.AsType[*delimited.CellError](err); bad {
			return nil, recording.Ask("path", "Mend the cell, or list the columns that hold samples in `channels`.", "%v", err)
		} else if err != nil {
			return nil, err
		}
		c.Suspect = true
		for i, value := range values {
			c.Data[i] = float32(value * c.Gain)
		}
	}
	if t.markers >= 0 {
		cells := make([]string, len(table.Rows))
		for i, row := range table.Rows {
			cells[i] = row.Cells[t.markers]
		}
		rec.Events = markerEvents(cells, rec.Rate, opts)
	}
	for _, remark := range t.remarks {
		rec.Events = append(rec.Events, recording.Event{Onset: float64(min(remark.sample, rec.Length-1)) / rec.Rate, Label: remark.label})
	}
	return set.Finish(rec)
}

// sampleTable is a table with a row for each sample, and what its columns are.
type sampleTable struct {
	*delimited.Table
	layout  *Layout
	opts    recording.Options
	columns []column
	// Each is a column, or -1. The counter numbers the packets.
	clock, markers, counter int
	// rate is what the file states, or 0. Rates lists those that its device has.
	rate  float64
	rates []float64
	// remarks are events that have rows of their own.
	remarks []remark
}

type remark struct {
	sample int
	label  string
}

// column is what is known of one beside its heading.
type column struct {
	kind, unit string
	// aside is true of a column that is no channel unless `channels` names it.
	aside bool
	// apart is true of one that is never a channel.
	apart bool
}

// findRoles finds the columns of times and of markers, and what a device says of the others.
func (t *sampleTable) findRoles() error {
	t.columns = make([]column, t.Width())
	guessedMarkers := t.layout.Markers == ""
	var timeErr, markersErr error
	t.clock, timeErr = pickColumn(t.Table, "time", &t.layout.Time, timeHeading)
	t.markers, markersErr = pickColumn(t.Table, "markers", &t.layout.Markers, markerHeading)
	if err := errors.Join(timeErr, markersErr); err != nil {
		return err
	}
	if guessedMarkers && t.markers >= 0 && (t.opts.Threshold > 0 && slices.Contains(t.opts.Markers, t.layout.Markers) || t.isAnalogue(t.markers)) {
		t.columns[t.markers].kind, t.markers, t.layout.Markers = recording.Stim, -1, "" // a trigger channel gets the advice
	}
	for i := range t.columns {
		// A first column without a heading numbers the rows.
		t.columns[i].apart = i == t.clock || i == t.markers || i == 0 && t.Header != nil && t.Header[0] == ""
	}
	t.layout.Device = t.findDevice()
	for i := 0; i < len(t.columns) && len(t.Rows) > 0; i++ {
		if delimited.IsClock(t.Rows[0].Cells[i]) {
			t.takeAsClock(i)
		}
	}
	if numbers := slices.DeleteFunc(slices.Clone(t.Header), func(h string) bool { return !delimited.IsNumber(h) || !strings.ContainsAny(h, ".,") }); 2*len(numbers) >= len(t.columns) {
		t.opts.Warn("the first row was taken for headings, though it holds numbers such as %s; if it is a sample, add a row of headings above it", numbers[0])
	}
	return nil
}

func (t *sampleTable) takeAsClock(at int) {
	if t.columns[at].kind, t.columns[at].unit, t.columns[at].aside = recording.Misc, "s", true; t.clock < 0 {
		t.clock = at
	}
}

func (t *sampleTable) isAnalogue(at int) bool {
	numbers, err := t.Numbers(at)
	values := make([]float32, len(numbers))
	for i, number := range numbers {
		if !math.IsNaN(number) {
			values[i] = float32(number)
		}
	}
	return err == nil && recording.IsAnalogue(values, t.opts.TriggerRuns(values))
}

func (t *sampleTable) where(test func(column) bool) (places []int) {
	for i, c := range t.columns {
		if test(c) {
			places = append(places, i)
		}
	}
	return places
}

// names gives each column's name. The user's list may cover all the columns,
// those with samples, or a device's EEG alone.
func (t *sampleTable) names() ([]string, error) {
	names, given := t.Names(), t.layout.Names
	usual := t.where(func(c column) bool { return !c.apart })
	if given == nil && t.Header != nil {
		return names, nil
	} else if given == nil && t.layout.Sensors == nil {
		for i, at := range usual {
			names[at] = strconv.Itoa(i + 1)
		}
		return names, nil
	}
	for i := 0; t.layout.Names == nil && i < len(t.layout.Sensors); i++ {
		given = append(given, t.layout.Sensors[i].Name)
	}
	for _, places := range [][]int{
		usual, t.where(func(c column) bool { return !c.apart && !c.aside }),
		t.where(func(c column) bool { return c.kind == recording.EEG }), t.where(func(column) bool { return true }),
	} {
		if len(places) == len(given) {
			for i, at := range places {
				names[at] = given[i]
			}
			return names, nil
		}
	}
	_, err := t.layout.describe(len(usual), t.layout.Names)
	return nil, err
}

// plan also gives each channel's column in the table.
func (t *sampleTable) plan() (set *ingest.Set, places []int, err error) {
	names, err := t.names()
	if err != nil {
		return nil, nil, err
	}
	var all []*ingest.Column
	for i, role := range t.columns {
		c := &ingest.Column{Channel: recording.Channel{Name: names[i], Type: role.kind, Unit: role.unit}, Gain: 1}
		if match := unitHeading.FindStringSubmatch(c.Name); match != nil {
			if _, _, known := recording.ParseUnit(match[2]); known {
				c.Name, c.Unit = match[1], match[2]
			}
		}
		_, typed := t.opts.Types[c.Name]
		if !role.apart && (!role.aside || typed || slices.Contains(t.opts.Channels, c.Name) || slices.Contains(t.opts.Markers, c.Name)) {
			all, places = append(all, c), append(places, i)
		}
	}
	if len(all) == 0 {
		return nil, nil, errors.New("no column holds samples")
	}
	set, err = ingest.Plan(all, t.opts)
	return set, places, err
}

// fromRows reads a table with a row for each channel, which its name may lead.
func fromRows(table *delimited.Table, layout *Layout, opts recording.Options) (*recording.Recording, error) {
	if table.Header != nil && slices.ContainsFunc(table.Header[1:], delimited.IsNumber) && table.Header[0] != "" && !timeHeading.MatchString(table.Header[0]) {
		table.Rows, table.Header = slices.Insert(table.Rows, 0, delimited.Row{Line: table.Rows[0].Line - 1, Cells: table.Header}), nil
	}
	var values []float64
	variables, first := ndarray.NewStruct(), 0
	if !delimited.IsNumber(table.Rows[0].Cells[0]) {
		var names []string
		for _, row := range table.Rows {
			names = append(names, row.Cells[0])
		}
		variables.Add("ch_names", ndarray.FromStrings(names...))
		first = 1
	}
	for i := first; i < table.Width(); i++ {
		column, err := table.Numbers(i)
		if err != nil {
			return nil, err
		}
		values = append(values, column...)
	}
	samples := ndarray.FromFloat64(values, len(table.Rows), table.Width()-first)
	samples.ColumnMajor, layout.Samples = true, "data"
	variables.Add("data", samples)
	return FromArrays(variables, layout, opts)
}
