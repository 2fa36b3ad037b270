package trials

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/gyrus/gyrus/engine"
)

// labelMap maps each new label to the old labels or codes that it stands for.
type labelMap map[string][]string

func (*labelMap) ArgType() string {
	return `a map such as { left = "T1", right = [770, 771] }, or a list of labels to keep`
}

func (m *labelMap) DecodeArg(value any) (err error) {
	if _, isMap := value.(map[string]any); isMap {
		*m, err = engine.DecodeValue[map[string][]string](value)
		return err
	}
	labels, err := engine.DecodeValue[[]string](value)
	*m = labelMap{}
	for _, label := range labels {
		(*m)[label] = []string{label}
	}
	return err
}

// labelCounts counts the labels that are there.
type labelCounts map[string]int

func (c labelCounts) String() string {
	const most = 30
	if len(c) == 0 {
		return "none"
	}
	labels := slices.SortedFunc(maps.Keys(c), engine.CompareNatural)
	var parts []string
	for _, label := range labels[:min(len(labels), most)] {
		parts = append(parts, fmt.Sprintf("%q (%d)", label, c[label]))
	}
	if len(labels) > most {
		parts = append(parts, fmt.Sprintf("and %d more", len(labels)-most))
	}
	return strings.Join(parts, ", ")
}

// stimulusCode matches a BrainVision stimulus, also as EEGLAB imports it.
var stimulusCode = regexp.MustCompile(`(?i)^(stimulus/)?s *(\d+)$`)

// matching lists the labels that a wanted one means: itself if it is there,
// and else those that differ only in case, spaces or how a number is written.
// Failing that, 1 finds BrainVision's "Stimulus/S  1". Last, it is a list of
// tags as in MNE: "left" finds "auditory/left" and "left/visual".
func (c labelCounts) matching(wanted string) []string {
	if c[wanted] > 0 {
		return []string{wanted}
	}
	loose := func(label string) string {
		if code, err := strconv.ParseFloat(strings.TrimSpace(label), 64); err == nil {
			return strconv.FormatFloat(code, 'f', -1, 64)
		}
		return strings.ToLower(strings.Join(strings.Fields(label), ""))
	}
	for _, part := range []func(label string) string{
		func(label string) string { return label },
		func(label string) string { return stimulusCode.ReplaceAllString(label, "$2") },
	} {
		if found := slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(label string) bool { return loose(part(label)) != loose(wanted) }); len(found) > 0 {
			return found
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(label string) bool {
		return slices.ContainsFunc(strings.Split(wanted, "/"), func(tag string) bool {
			return !slices.ContainsFunc(strings.Split(label, "/"), func(own string) bool { return loose(own) == loose(tag) })
		})
	})
}

// resolve maps old labels to new ones, and lists the wanted labels that are absent.
func (m labelMap) resolve(arg string, present labelCounts) (renamed map[string]string, absent []string, err error) {
	renamed = map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(m)) {
		for _, wanted := range m[name] {
			found := present.matching(wanted)
			if len(found) == 0 {
				absent = append(absent, wanted)
			}
			for _, old := range found {
				if other, taken := renamed[old]; taken && other != name {
					return nil, nil, engine.BadArg(arg, "%q is listed under both %q and %q", old, other, name).Fix("Give each label one class.")
				}
				renamed[old] = name
			}
		}
	}
	return renamed, absent, nil
}

// warnOfNearMisses names the labels that were not taken, though they look like
// one that was wanted.
func (m labelMap) warnOfNearMisses(env *engine.Env, things string, present labelCounts, taken map[string]string) {
	wanted := map[string]string{}
	for _, label := range slices.Sorted(slices.Values(slices.Concat(append(slices.Collect(maps.Values(m)), slices.Collect(maps.Keys(taken)))...))) {
		wanted[bareLabel(label)] = label
	}
	for _, label := range slices.Sorted(maps.Keys(present)) {
		if like, near := wanted[bareLabel(label)]; near && taken[label] == "" {
			env.Warn("%q differs from %q only in case or punctuation, and is not taken (%ss: %d); list it too if it is the same", label, like, things, present[label])
		}
	}
}

// bareLabel leaves out case and punctuation, but for the sign and the point of a number.
func bareLabel(label string) string {
	if code, err := strconv.ParseFloat(strings.TrimSpace(label), 64); err == nil {
		return strconv.FormatFloat(code, 'f', -1, 64)
	}
	return cmp.Or(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFC.String(label)), label)
}

// onMissing is embedded by the kinds that look for labels.
type onMissing struct {
	OnMissing string `arg:"on_missing" default:"error" choices:"error,warn,ignore" doc:"What to do when a listed label does not occur."`
}

func (o onMissing) report(env *engine.Env, arg, things string, absent []string, present labelCounts) error {
	switch {
	case len(absent) == 0 || o.OnMissing == "ignore":
	case o.OnMissing == "warn":
		env.Warn("no %s has the label %s", things, engine.QuoteAll(absent))
	default:
		return engine.BadArg(arg, "no %s has the label %s", things, engine.QuoteAll(absent)).
			Fix("The labels are: %s. Use one of those, or set on_missing = \"warn\" if some recordings lack it.", present)
	}
	return nil
}
