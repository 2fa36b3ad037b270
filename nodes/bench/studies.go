package bench

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// studyBenchmarks run each study as it is and with ten times the subjects.
// GYRUS_BENCH_VARS adds settings, as "NAME=VALUE ...", to make that affordable.
func studyBenchmarks() (all []benchmark) {
	folders, _ := filepath.Glob(filepath.Join("workflows", "*", "main.hcl"))
	for _, file := range folders {
		name := filepath.Base(filepath.Dir(file))
		all = append(all, benchmark{"study-" + name, func(s *session) error { return benchStudy(s, name) }})
	}
	return all
}

// studyRecord is what the benchmark needs of run.json.
type studyRecord struct {
	Variables struct{ Subjects any }
	Nodes     []nodeTime
}

type nodeTime struct {
	Node    string
	Seconds float64
}

// costliest names the nodes that took the most time, with their shares.
func (r studyRecord) costliest() string {
	total, shares := 0.0, []string(nil)
	for _, node := range r.Nodes {
		total += node.Seconds
	}
	slices.SortFunc(r.Nodes, func(a, b nodeTime) int { return cmp.Compare(b.Seconds, a.Seconds) })
	for _, node := range r.Nodes[:min(4, len(r.Nodes))] {
		shares = append(shares, fmt.Sprintf("%s %.0f %%", node.Node, 100*node.Seconds/total))
	}
	return strings.Join(shares, ", ")
}

func runStudy(s *session, args ...string) (run process, record studyRecord, err error) {
	if run, err = s.cold(args...); err != nil {
		return run, record, err
	}
	text, err := os.ReadFile(s.path("results/run.json"))
	if err == nil {
		err = json.Unmarshal(text, &record)
	}
	return run, record, err
}

func benchStudy(s *session, name string) error {
	s.threads = 2
	args := []string{"run", study(name), "--memory", "2GB"}
	for setting := range strings.FieldsSeq(os.Getenv("GYRUS_BENCH_VARS")) {
		args = append(args, "--var", setting)
	}
	few, record, err := runStudy(s, args...)
	if err != nil {
		return err
	}
	count, _ := record.Variables.Subjects.(float64)
	subjects, tenfold := int(count), fmt.Sprint(10*count)
	if names, ok := record.Variables.Subjects.([]any); ok {
		subjects, tenfold = len(names), fmt.Sprintf(`formatlist("%%03d", range(1, %d))`, 10*len(names)+1)
	}
	s.figure(fmt.Sprintf("%s, %d subjects", name, subjects), fmt.Sprintf("%.3g s, %.0f MB; %s", few.seconds, few.peakBytes/1e6, record.costliest()), "")
	many, record, err := runStudy(s, append(args, "--var", "subjects="+tenfold)...)
	if err == nil {
		s.figure(fmt.Sprintf("%s, %d subjects", name, 10*subjects),
			fmt.Sprintf("%.4g s (%.1fx), %.0f MB; %s", many.seconds, many.seconds/few.seconds, many.peakBytes/1e6, record.costliest()), "10x, 2,500 MB")
	}
	return err
}
