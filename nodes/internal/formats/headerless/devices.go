package headerless

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// The programs whose tables say what their columns are.
const (
	openBCI     = "OpenBCI"
	brainFlow   = "BrainFlow"
	mindMonitor = "Mind Monitor"
)

var (
	openBCITitle  = regexp.MustCompile(`(?i)%\s*(openbci|obci)`)
	statedRate    = regexp.MustCompile(`(?i)sample rate\s*=\s*(\d+(?:[.,]\d+)?)`)
	statedCount   = regexp.MustCompile(`(?i)number of channels\s*=\s*(\d{1,3})`)
	decimalCommas = regexp.MustCompile(`(?m)^\d+(, -?\d+,\d+){4}`)
)

// ReadText is delimited.Read for a recording, whose last line may be cut short.
func ReadText(raw []byte, opts recording.Options) (*delimited.Table, error) {
	// In some countries OpenBCI writes "0, 12,5, -3,25".
	if head := raw[:min(len(raw), 4096)]; openBCITitle.Match(head) && decimalCommas.Match(head) {
		raw = bytes.ReplaceAll(raw, []byte(", "), []byte(";"))
	}
	table, err := delimited.Read(raw, opts)
	if end := bytes.LastIndexByte(raw, '\n') + 1; err != nil && end > 0 && end < len(raw) {
		quiet := opts
		quiet.Warn = func(string, ...any) {}
		if whole, wholeErr := delimited.Read(raw[:end], quiet); wholeErr == nil && len(whole.Rows) > 1 {
			opts.Warn("the file is cut short within its last line; read the %d whole rows", len(whole.Rows))
			return whole, nil
		}
	}
	return table, err
}

// findDevice describes the columns of a program that it knows, and names it.
func (t *sampleTable) findDevice() string {
	var preamble string
	for _, row := range t.Preamble {
		preamble += strings.Join(row.Cells, ",") + "\n"
	}
	preamble = strings.ReplaceAll(preamble, "\u00a0", " ")
	switch {
	case openBCITitle.MatchString(preamble) || t.Find("EXG Channel 0") >= 0 && t.Find("Sample Index") >= 0:
		t.describeOpenBCI(preamble)
		return openBCI
	case t.Find("RAW_TP9") >= 0 && t.Find("RAW_TP10") >= 0:
		t.describeMindMonitor()
		return mindMonitor
	case t.Header == nil && t.describeBrainFlow():
		return brainFlow
	}
	return ""
}

// describeAll makes the columns that pass a test EEG in microvolts, and the others misc.
func (t *sampleTable) describeAll(isEEG func(at int) bool) {
	for i := range t.columns {
		c := &t.columns[i]
		if c.kind, c.unit = recording.Misc, "a.u."; isEEG(i) {
			c.kind, c.unit = recording.EEG, "uV"
		} else if strings.HasPrefix(strings.ToLower(t.Name(i)), "accel") {
			c.unit = "g"
		}
	}
}

func (t *sampleTable) takeAsMarkers(at int) {
	if at >= 0 && t.markers < 0 {
		t.markers, t.columns[at].aside = at, true
	}
}

// holdsDates reports whether a column holds times since 1970, in so many to a second.
func (t *sampleTable) holdsDates(at int, perSecond float64) bool {
	return !slices.ContainsFunc([]int{len(t.Rows) / 2, len(t.Rows) - 1}, func(row int) bool {
		value, _ := delimited.Number(t.Rows[row].Cells[at])
		return !(value > 1.2e9*perSecond && value < 4e9*perSecond)
	})
}

func (t *sampleTable) describeOpenBCI(preamble string) {
	if match := statedRate.FindStringSubmatch(preamble); match != nil {
		t.rate, _ = delimited.Number(match[1])
	}
	t.counter, t.rates = 0, []float64{125, 200, 250, 500, 1000, 1600, 2000}
	if t.Header != nil {
		t.describeAll(func(at int) bool {
			name := strings.ToLower(t.Name(at))
			return strings.HasPrefix(name, "exg") || strings.HasPrefix(name, "eeg")
		})
		t.takeAsMarkers(t.Find("Marker Channel"))
		for i, heading := range t.Header {
			t.columns[i].aside = t.columns[i].aside || strings.EqualFold(strings.Join(strings.Fields(heading), " "), "Not Used") || strings.HasPrefix(strings.ToLower(heading), "timestamp")
		}
		if t.counter = t.Find("Sample Index"); t.where(func(c column) bool { return c.kind == recording.EEG }) != nil {
			return
		}
	}
	// A counter, the EEG, up to three other values, and up to two clocks.
	values := t.Width() - 1
	for values > 0 && (delimited.IsClock(t.Rows[0].Cells[values]) || t.holdsDates(values, 1000)) {
		values--
	}
	count := 4
	for 2*count <= min(values, 16) {
		count *= 2
	}
	if match := statedCount.FindStringSubmatch(preamble); match != nil {
		count, _ = strconv.Atoi(match[1])
	}
	t.describeAll(func(at int) bool { return at >= 1 && at <= min(count, values) })
	for at := t.Width() - 1; at > values; at-- {
		t.takeAsClock(at)
	}
}

func (t *sampleTable) describeMindMonitor() {
	t.rates = []float64{220, 256, 500}
	t.describeAll(func(at int) bool { return strings.HasPrefix(strings.ToUpper(t.Name(at)), "RAW") })
	// Blinks and button presses have rows without samples.
	if elements, first := t.Find("Elements"), t.Find("RAW_TP9"); elements >= 0 {
		samples := t.Rows[:0]
		for _, row := range t.Rows {
			if row.Cells[elements] != "" && t.markers != elements {
				t.remarks = append(t.remarks, remark{len(samples), row.Cells[elements]})
			}
			if row.Cells[first] != "" || row.Cells[elements] == "" || t.markers == elements {
				samples = append(samples, row)
			}
		}
		t.Rows, t.columns[elements].aside = samples, true
	}
	var holed []string
	for i := range t.columns {
		c := &t.columns[i]
		if strings.HasPrefix(strings.ToUpper(t.Name(i)), "AUX") {
			c.unit = "uV"
		}
		// The app leaves out what it cannot compute, which is no reason to lose EEG.
		if c.kind == recording.Misc && !c.apart && !c.aside {
			values, err := t.Numbers(i)
			if c.aside = err != nil || slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); c.aside {
				holed = append(holed, t.Name(i))
			}
		}
	}
	if len(holed) > 0 && len(t.opts.Channels) == 0 {
		t.opts.Warn("columns that hold no EEG and lack values were left out: %s; `channels` reads them", recording.Some(holed))
	}
}

// board is where a BrainFlow board has its EEG, and its rates if they are few.
type board struct {
	first, count int
	rates        []float64
}

// boards goes by the number of columns, which is all that a file tells.
var boards = map[int]board{
	7: {1, 4, []float64{250, 256}}, 8: {1, 4, []float64{250, 256}}, // Muse and others
	15: {1, 4, []float64{200}}, 25: {1, 4, nil}, // Ganglion
	24: {1, 8, []float64{250, 500, 1000, 2000}}, 32: {1, 16, []float64{125, 250, 500, 1000, 2000}}, // Cyton, and with Daisy
	19: {0, 8, []float64{250}},                                                               // Unicorn
	35: {1, 32, nil},                                                                         // FreeEEG32
	20: {1, 16, nil}, 36: {1, 32, nil}, 60: {1, 32, nil}, 68: {1, 64, nil}, 92: {1, 64, nil}, // ANT Neuro
}

// describeBrainFlow knows a table without headings by its counter and its end:
// a time since 1970, and but for early versions a marker.
func (t *sampleTable) describeBrainFlow() bool {
	clock := t.Width() - 2
	if clock < 2 {
		return false
	} else if t.holdsDates(clock+1, 1) {
		clock++
	} else if !t.holdsDates(clock, 1) {
		return false
	}
	b, known := boards[clock+2]
	counter := 0
	if known && b.first == 0 {
		counter = clock - 2
	}
	if counts, err := t.Numbers(counter); err != nil || slices.ContainsFunc(counts, func(v float64) bool { return v < 0 || v != math.Trunc(v) }) {
		return false
	} else if !known {
		if b = (board{first: 1, count: clock - 1}); clock == 10 { // Crown, Notion, BrainBit and others
			b.count = 8
		}
		t.opts.Warn("its %d columns fit no single BrainFlow board, so the columns 2 to %d were taken for EEG; set `types` or `channels` if that is wrong", t.Width(), b.count+1)
	}
	if t.rates = b.rates; t.rates == nil {
		t.rates = []float64{125, 200, 250, 256, 400, 500, 512, 800, 1000, 1024, 1600, 2000, 2048, 4000, 8000, 16000}
	}
	t.describeAll(func(at int) bool { return at >= b.first && at < b.first+b.count })
	if t.takeAsClock(clock); clock+1 < t.Width() {
		t.takeAsMarkers(clock + 1)
	}
	if clock+2 == 24 || clock+2 == 32 { // other boards number packets of several samples
		t.counter = 0
	}
	return true
}
