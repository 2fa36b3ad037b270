package headerless

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// readClock gives a recording its rate, and a break wherever rows were lost.
func (t *sampleTable) readClock(rec *recording.Recording) (err error) {
	if t.layout.Rate != "" {
		if t.rate, err = strconv.ParseFloat(t.layout.Rate, 64); err != nil {
			return askRate("rate is %q, but a table has no variables", t.layout.Rate)
		}
	}
	times, err := t.seconds()
	if err != nil && t.rate == 0 {
		return askRate("the times do not give the sampling rate: %v", err)
	}
	gaps := ingest.FindGaps(times, t.rate)
	measured := ingest.MeanRate(times, gaps)
	if rec.Rate = t.rate; t.rate == 0 {
		if rec.Rate, err = t.rateOf(times, gaps, measured); err != nil {
			return err
		}
	} else if math.Abs(measured/t.rate-1) > 0.02 && math.Abs(1000*measured/t.rate-1) > 0.02 && (t.layout.Device == "" || len(times) > int(10*t.rate)) {
		cause := "samples may have been lost"
		if measured/inSeconds(measured, t.rate) > t.rate {
			cause = "check the rate"
		}
		t.opts.Warn("the column %q gives %.4g Hz, not %g Hz; %s", t.Name(t.clock), measured/inSeconds(measured, t.rate), t.rate, cause)
	}
	if len(gaps) > 0 {
		t.opts.Warn("the times jump by %.4g s at line %d (such gaps: %d); no filter or epoch crosses them",
			(times[gaps[0]]-times[gaps[0]-1])*inSeconds(measured, rec.Rate), t.Rows[gaps[0]].Line, len(gaps))
	}
	lost := slices.DeleteFunc(t.lostPackets(), func(at int) bool { _, found := slices.BinarySearch(gaps, at); return found })
	if len(lost) > 0 {
		t.opts.Warn("the counter shows that samples were lost before line %d (such gaps: %d); no filter or epoch crosses them", t.Rows[lost[0]].Line, len(lost))
	}
	for _, at := range append(gaps, lost...) {
		rec.Breaks = append(rec.Breaks, float64(at)/rec.Rate)
	}
	return nil
}

// inSeconds gives the unit of times that show one rate where there is another.
func inSeconds(measured, rate float64) float64 {
	return math.Pow(1000, math.Round(math.Log10(measured/rate)/3))
}

// seconds reads the clock, if there is one.
func (t *sampleTable) seconds() ([]float64, error) {
	if t.clock < 0 {
		return nil, nil
	}
	times, err := t.Times(t.clock)
	if err != nil {
		return nil, err
	} else if at := slices.IndexFunc(times, func(time float64) bool { return math.IsNaN(time) || math.IsInf(time, 0) }); at >= 0 {
		return nil, fmt.Errorf("line %d has no time", t.Rows[at].Line)
	}
	// No date in seconds lies so far from 1970.
	if origin := times[0]; strings.HasSuffix(strings.Trim(strings.ToLower(t.Name(t.clock)), ")]"), "ms") || origin > 1e12 && origin < 5e12 {
		for i := range times {
			times[i] = (times[i] - origin) / 1000
		}
	}
	return times, nil
}

// rateOf takes the rate from even times, or the nearest that the device has.
func (t *sampleTable) rateOf(times []float64, gaps []int, measured float64) (float64, error) {
	if len(t.rates) > 0 && measured > 0 && measured < 1e7 {
		off := func(rate float64) float64 { return math.Abs(math.Log(rate / measured)) }
		if nearest := slices.MinFunc(t.rates, func(a, b float64) int { return cmp.Compare(off(a), off(b)) }); off(nearest) < 0.1 {
			if off(nearest) > 0.02 {
				t.opts.Warn("the times give %.4g Hz, which was taken for the device's %g Hz; set `rate` if that is wrong", measured, nearest)
			}
			return nearest, nil
		} else if t.layout.Device == mindMonitor && measured < 20 {
			t.opts.Warn("it has a row every %.3g s, so its RAW columns are snapshots and no continuous EEG; for that, record with the interval \"Constant\"", 1/measured)
			return measured, nil
		}
	}
	if !(measured >= 10 && measured < 1e7) {
		return 0, askRate("it has no column of times in seconds that gives the sampling rate")
	}
	worst, uneven := ingest.Unevenness(times, gaps)
	if uneven >= 0 {
		t.layout.Rate = strconv.FormatFloat(math.Round(measured), 'f', -1, 64) // a suggestion
		return 0, askRate("the times in %q give about %.4g Hz, but are uneven at line %d", t.Name(t.clock), measured, t.Rows[uneven].Line)
	}
	longest := 0
	for _, part := range ingest.Stretches(times, gaps) {
		longest = max(longest, len(part))
	}
	// The times are rounded, so take a whole rate if that fits them as well.
	if whole := math.Round(measured); math.Abs(measured/whole-1)*float64(longest) <= 2*worst+1e-6 {
		measured = whole
	}
	t.layout.Rate = strconv.FormatFloat(measured, 'f', -1, 64)
	return measured, nil
}

// lostPackets lists the rows before which a device's counter skips a number.
func (t *sampleTable) lostPackets() (rows []int) {
	if t.counter < 0 {
		return nil
	}
	counts, err := t.Numbers(t.counter)
	if err != nil || len(counts) < 2 {
		return nil
	}
	step, highest := ingest.UsualStep(counts), slices.Max(counts)
	for i := 2; i < len(counts); i++ { // the first row may be left over from before the stream
		if wraps := counts[i-1] > highest-step && counts[i] <= step; counts[i]-counts[i-1] != step && !wraps {
			rows = append(rows, i)
		}
	}
	if !(step > 0) || 10*len(rows) > len(counts) { // it does not count samples
		return nil
	}
	return rows
}
