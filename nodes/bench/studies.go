package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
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

func benchStudy(s *session, name string) error {
	s.threads = 2
	args := []string{"run", study(name), "--memory", "2GB"}
	for setting := range strings.FieldsSeq(os.Getenv("GYRUS_BENCH_VARS")) {
		args = append(args, "--var", setting)
	}
	few, runErr := s.cold(args...)
	var record struct{ Variables struct{ Subjects any } }
	text, err := os.ReadFile(s.path("results/run.json"))
	if err := errors.Join(runErr, err); err != nil {
		return err
	} else if err := json.Unmarshal(text, &record); err != nil {
		return err
	}
	count, _ := record.Variables.Subjects.(float64)
	subjects, tenfold := int(count), fmt.Sprint(10*count)
	if names, ok := record.Variables.Subjects.([]any); ok {
		subjects, tenfold = len(names), fmt.Sprintf(`formatlist("%%03d", range(1, %d))`, 10*len(names)+1)
	}
	s.figure(fmt.Sprintf("%s, %d subjects", name, subjects), fmt.Sprintf("%.3g s, %.0f MB", few.seconds, few.peakBytes/1e6), "")
	many, err := s.cold(append(args, "--var", "subjects="+tenfold)...)
	if err == nil {
		s.figure(fmt.Sprintf("%s, %d subjects", name, 10*subjects), fmt.Sprintf("%.3g s (%.1fx), %.0f MB", many.seconds, many.seconds/few.seconds, many.peakBytes/1e6), "10x, 2,500 MB")
	}
	return err
}
