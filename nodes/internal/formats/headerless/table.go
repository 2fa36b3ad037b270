package headerless

import (
	"errors"
	"fmt"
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
	clock, timeErr := pickColumn(table, "time", &layout.Time, timeHeading)
	markers, markersErr := pickColumn(table, "markers", &layout.Markers, markerHeading)
	if err := errors.Join(timeErr, markersErr); err != nil {
		return nil, err
	}
	rec := &recording.Recording{Length: len(table.Rows)}
	var err error
	if rec.Rate, err = findRate(table, clock, layout, opts.Warn); err != nil {
		return nil, err
	}
	set, places, err := planColumns(table, layout, opts, clock, markers)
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
	if markers >= 0 {
		cells := make([]string, len(table.Rows))
		for i, row := range table.Rows {
			cells[i] = row.Cells[markers]
		}
		rec.Events = markerEvents(cells, rec.Rate)
	}
	return set.Finish(rec)
}

// planColumns also gives each channel's column in the table.
func planColumns(table *delimited.Table, layout *Layout, opts recording.Options, others ...int) (set *ingest.Set, places []int, err error) {
	var headings []string
	for i := range table.Width() {
		// A first column without a heading numbers the rows.
		if !slices.Contains(others, i) && (table.Header == nil || table.Header[i] != "" || i > 0) {
			places = append(places, i)
			if table.Header != nil {
				headings = append(headings, table.Name(i))
			}
		}
	}
	if len(places) == 0 {
		return nil, nil, errors.New("no column holds samples")
	} else if layout.Names != nil {
		headings = layout.Names
	}
	all, err := layout.describe(len(places), headings)
	if err != nil {
		return nil, nil, err
	}
	for _, c := range all {
		if match := unitHeading.FindStringSubmatch(c.Name); match != nil {
			if _, _, known := recording.ParseUnit(match[2]); known {
				c.Name, c.Unit = match[1], match[2]
			}
		}
	}
	set, err = ingest.Plan(all, opts)
	return set, places, err
}

// findRate takes the layout's rate, or that of a regular time column.
func findRate(table *delimited.Table, clock int, layout *Layout, warn func(string, ...any)) (float64, error) {
	var times []float64
	if clock >= 0 {
		var err error
		times, err = table.Numbers(clock)
		if gap := slices.IndexFunc(times, math.IsNaN); gap >= 0 {
			err = fmt.Errorf("line %d has no time", table.Rows[gap].Line)
		}
		if err != nil && layout.Rate == "" {
			return 0, askRate("the times do not give the sampling rate: %v", err)
		}
	}
	measured := math.NaN()
	if last := len(times) - 1; last > 0 {
		if measured = float64(last) / (times[last] - times[0]); strings.HasSuffix(strings.Trim(strings.ToLower(layout.Time), ")]"), "ms") {
			measured *= 1000
		}
	}
	if layout.Rate != "" {
		rate, err := strconv.ParseFloat(layout.Rate, 64)
		if err != nil {
			return 0, askRate("rate is %q, but a table has no variables", layout.Rate)
		} else if math.Abs(measured/rate-1) > 0.02 && math.Abs(1000*measured/rate-1) > 0.02 {
			warn("the column %q gives %.4g Hz, not %g Hz; samples may have been lost", layout.Time, measured, rate)
		}
		return rate, nil
	} else if !(measured >= 10 && measured < 1e7) {
		return 0, askRate("it has no column of times in seconds that gives the sampling rate")
	}
	step, worst := (times[len(times)-1]-times[0])/float64(len(times)-1), 0.0
	for i, time := range times {
		if worst = max(worst, math.Abs((time-times[0])/step-float64(i))); !(worst <= 0.5) {
			layout.Rate = strconv.FormatFloat(math.Round(measured), 'f', -1, 64) // a suggestion
			return 0, askRate("the times in %q give about %.4g Hz, but are uneven at line %d", layout.Time, measured, table.Rows[i].Line)
		}
	}
	// The times are rounded, so take a whole rate if that fits them as well.
	if whole := math.Round(measured); math.Abs(measured/whole-1)*float64(len(times)) <= 2*worst+1e-6 {
		measured = whole
	}
	layout.Rate = strconv.FormatFloat(measured, 'f', -1, 64)
	return measured, nil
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
