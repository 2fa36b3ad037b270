package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// What the section shows at most.
const (
	mostRoutes     = 12
	mostRecordings = 150
	mostNamed      = 8
)

// quality is the section's part for one route.
type quality struct {
	Steps                    []string
	Variant                  string
	Rows                     []*recordingRow
	More, Outliers, Unknown  int
	HasTrials, HasComponents bool
	Pictures                 []picture
	MoreMaps                 int
}

// recordingRow is what became of one recording. A count is negative if it is not known.
type recordingRow struct {
	Name           string
	Remarks        []string
	seconds, valid float64
	channels       int
	bad            []string
	cut, kept      int
	// fits holds the steps that looked for components.
	fits          []*summary
	before, after []spectrum
	failed, lacks bool
}

// assess is called after the run. Hide takes secrets out of names.
func (s *Survey) assess(outcome *engine.Outcome, hide func(string) string, budget *int64) (all []quality, more int) {
	routes, more := shorten(s.routes, mostRoutes)
	for _, r := range routes {
		q := quality{Variant: hide(r.variant.String())}
		for _, node := range r.nodes {
			q.Steps = append(q.Steps, node.Name)
		}
		partners := r.partners(outcome)
		for _, first := range outcome.Instances(r.nodes[0]) {
			row := s.follow(r, first, partners)
			if row.channels == 0 { // a lead field or the like
				continue
			}
			row.Name = clip(hide(cmp.Or(strings.Trim(first.Coords.String(), "[]"), first.Node.Name)))
			q.Rows, q.HasTrials, q.HasComponents = append(q.Rows, row), q.HasTrials || row.cut >= 0, q.HasComponents || len(row.fits) > 0
			if row.lacks {
				q.Unknown++
			}
		}
		if len(q.Rows) == 0 {
			continue
		}
		markOutliers(q.Rows)
		slices.SortStableFunc(q.Rows, func(a, b *recordingRow) int { return len(b.Remarks) - len(a.Remarks) })
		for _, row := range q.Rows {
			q.Outliers += min(1, len(row.Remarks))
		}
		q.drawSpectra(r, budget)
		q.drawComponents(budget)
		q.Rows, q.More = shorten(q.Rows, mostRecordings)
		all = append(all, q)
	}
	return all, more
}

// partners gives, for each step, a way to find the instance that a recording went through.
func (r route) partners(outcome *engine.Outcome) (find []func(recording engine.Coords) *engine.Instance) {
	for _, node := range r.nodes {
		shared := slices.DeleteFunc(outcome.Dimensions(node), func(name string) bool { return !slices.Contains(outcome.Dimensions(r.nodes[0]), name) })
		key := func(coords engine.Coords) (key string) {
			for _, name := range shared {
				value, _ := coords.Get(name)
				key += value + "\x00"
			}
			return key
		}
		index := map[string]*engine.Instance{}
		for _, inst := range outcome.Instances(node) {
			if known := index[key(inst.Coords)]; known == nil || !known.Coords.Within(r.variant) && inst.Coords.Within(r.variant) {
				index[key(inst.Coords)] = inst
			}
		}
		find = append(find, func(recording engine.Coords) *engine.Instance { return index[key(recording)] })
	}
	return find
}

func (s *Survey) follow(r route, first *engine.Instance, partners []func(engine.Coords) *engine.Instance) *recordingRow {
	row := &recordingRow{seconds: -1, valid: -1, channels: -1, cut: -1, kept: -1}
	var own []string // the recording's identities, by which its trials are known among others
	var before *summary
	for _, find := range partners {
		inst := find(first.Coords)
		if inst == nil {
			break // a `where` has left it out
		} else if !inst.Status.Done() {
			row.Remarks, row.failed = []string{fmt.Sprintf("%s at %s", inst.Status, inst.Node.Name)}, true
			break
		}
		step := s.summaryOf(r, inst)
		if step == nil {
			row.lacks, row.cut, row.kept, row.valid = true, -1, -1, -1
			break
		}
		pooled := len(inst.Node.Over) > 0
		if inst == first {
			row.channels, row.before = step.Channels, step.Spectra
		} else if inst.Node == r.cleaned {
			row.after = step.Spectra
		}
		for _, name := range step.Bad {
			if !pooled && (before == nil || !slices.Contains(before.Bad, name)) && !slices.Contains(row.bad, name) {
				row.bad = append(row.bad, name)
			}
		}
		if step.Components > 0 || len(step.Dropped) > 0 {
			row.fits = append(row.fits, step)
		}
		switch {
		case step.Trials == nil && inst == first:
			row.seconds, row.valid, own = step.Seconds, step.Valid, []string{step.Recording}
		case step.Trials == nil && step.Recording == own[0]:
			row.valid = step.Valid
		case step.Trials != nil:
			if row.cut < 0 && (inst == first || before.Recording != own[0]) { // trials from a file, or of joined signals
				own = slices.Collect(maps.Keys(step.Trials))
			}
			row.kept = 0
			for _, id := range own {
				row.kept += step.Trials[id]
			}
			if row.cut < 0 {
				row.cut = row.kept + neverCut(inst)
			}
		}
		before = step
	}
	return row
}

// neverCut counts the trials that were dropped as they were cut or read, of which only notes tell.
func neverCut(inst *engine.Instance) (total int) {
	for _, note := range inst.Notes {
		var count, of int
		var what string
		if _, err := fmt.Sscanf(note.Text, "%d of %d %s", &count, &of, &what); err == nil && note.Topic == data.TopicDropped && (what == "epochs" || what == "trials") {
			total += count
		}
	}
	return total
}

// Length and the next three are the row's cells.
func (r *recordingRow) Length() string {
	switch {
	case r.seconds < 0:
		return ""
	case r.valid >= 0 && r.seconds-r.valid > 0.05:
		return fmt.Sprintf("%.1f s (%.1f s usable)", r.seconds, r.valid)
	}
	return fmt.Sprintf("%.1f s", r.seconds)
}

func (r *recordingRow) Bad() string {
	if r.channels < 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d%s", len(r.bad), r.channels, listed("", r.bad))
}

func (r *recordingRow) Trials() string {
	if r.cut < 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d", r.kept, r.cut)
}

func (r *recordingRow) Components() string {
	var parts []string
	for _, fit := range r.fits {
		if fit.Components == 0 {
			parts = append(parts, fmt.Sprintf("%d projected out", len(fit.Dropped)))
		} else {
			parts = append(parts, fmt.Sprintf("%d of %d%s", len(fit.Dropped), fit.Components, listed("no. ", fit.Dropped)))
		}
	}
	return strings.Join(parts, "; ")
}

func listed(lead string, names []string) string {
	names, more := shorten(names, mostNamed)
	if len(names) == 0 {
		return ""
	}
	return ": " + lead + clip(strings.Join(names, ", ")) + strings.Repeat(", …", min(1, more))
}

// criterion is one way for a recording to stand out.
type criterion struct {
	// value is NaN where it is not known.
	value func(*recordingRow) float64
	// least is the smallest distance from the median that counts, since most recordings may
	// agree exactly. Beyond limit, if there is one, a value stands out among any number.
	least, limit float64
	low, high    string
}

func share(part, whole float64) float64 {
	if part < 0 || whole <= 0 {
		return math.NaN()
	}
	return part / whole
}

var criteria = []criterion{
	{func(r *recordingRow) float64 { return math.Log(r.seconds) }, math.Log(1.25), 0, "short", "long"},
	{func(r *recordingRow) float64 { return 1 - share(r.valid, r.seconds) }, 0.1, 0.4, "", "much is unusable"},
	{func(r *recordingRow) float64 { return share(float64(len(r.bad)), float64(r.channels)) }, 0.1, 0.2, "", "many bad channels"},
	{func(r *recordingRow) float64 { return 1 - share(float64(r.kept), float64(r.cut)) }, 0.1, 0.4, "", "many trials dropped"},
	{func(r *recordingRow) (dropped float64) {
		for _, fit := range r.fits {
			dropped += float64(len(fit.Dropped))
		}
		return dropped
	}, 2.5, 0, "", "many components dropped"},
	{func(r *recordingRow) float64 {
		if len(r.before) == 0 {
			return math.NaN()
		}
		levels := make([]float64, len(r.before[0].Amplitudes))
		for k, amplitude := range r.before[0].Amplitudes {
			levels[k] = math.Log(max(float64(amplitude), 1e-30))
		}
		return median(levels)
	}, math.Ln2, 0, "low amplitude", "high amplitude"},
}

// markOutliers takes the modified z-score of Iglewicz and Hoaglin (1993), with their bound.
func markOutliers(rows []*recordingRow) {
	const bound, fewest = 3.5 / 0.6745, 3
	for _, c := range criteria {
		var values, distances []float64
		for _, row := range rows {
			if value := c.value(row); !math.IsNaN(value) && !row.failed {
				values = append(values, value)
			}
		}
		centre, reach := 0.0, math.Inf(1)
		if len(values) >= fewest {
			centre = median(values)
			for _, value := range values {
				distances = append(distances, math.Abs(value-centre))
			}
			reach = max(c.least, bound*median(distances))
		}
		for _, row := range rows {
			if value := c.value(row); value > centre+reach || c.limit > 0 && value > c.limit {
				row.Remarks = append(row.Remarks, c.high)
			} else if value < centre-reach && c.low != "" {
				row.Remarks = append(row.Remarks, c.low)
			}
		}
	}
}
