package bench

import (
	_ "embed" // for the workflows
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

func multiverseBenchmarks() []benchmark {
	return []benchmark{{"vary-432", benchRealMultiverse}, {"vary-eegmat", benchFilterSweep}, {"vary-sample", benchSampleOfPipelines}, {"vary-2592", benchAllPipelines}, {"million", benchMillion}}
}

var (
	//go:embed multiverse.hcl
	largeMultiverse []byte
	//go:embed filter_sweep.hcl
	filterSweep []byte
)

func sizeOf(dir string) (bytes float64) {
	_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error { // files may go meanwhile
		if err == nil && !info.IsDir() {
			bytes += float64(info.Size())
		}
		return nil
	})
	return bytes
}

// watchedCold is cold, and also gives the cache's size at its largest and at the end.
func (s *session) watchedCold(args ...string) (p process, peak, kept float64, err error) {
	done := make(chan struct{})
	if err := os.RemoveAll(s.path("cache")); err != nil {
		return p, 0, 0, err
	}
	go func() {
		defer close(done)
		p, err = s.cold(args...)
	}()
	for {
		select {
		case <-done:
			kept = sizeOf(s.path("cache"))
			return p, max(peak, kept), kept, err
		case <-time.After(200 * time.Millisecond):
			peak = max(peak, sizeOf(s.path("cache")))
		}
	}
}

// agreement compares the correct trials of each pipeline, which a peer names
// by the first columns of our table.
func (s *session) agreement(theirs map[string]int, columns ...string) (string, error) {
	text, err := os.ReadFile(s.path("results/accuracy.csv"))
	rows, csvErr := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err = errors.Join(err, csvErr); err != nil {
		return "", err
	}
	var equal, apart int
	for _, row := range rows[1:] {
		var name []string
		for _, column := range columns {
			name = append(name, row[slices.Index(rows[0], column)])
		}
		want, known := theirs[strings.Join(name, " ")]
		got, err := strconv.Atoi(row[slices.Index(rows[0], "correct")])
		if err != nil || !known {
			return "", fmt.Errorf("the pipeline %q has no score on one side", name)
		}
		if apart += max(got-want, want-got); got == want {
			equal++
		}
	}
	return fmt.Sprintf("%d of %d equal; %.2f trials apart on average", equal, len(rows)-1, float64(apart)/float64(len(rows)-1)), nil
}

func benchRealMultiverse(s *session) error {
	data, dataErr := shared("data/eegmmidb")
	dir, err := shared("multiverse")
	if err = errors.Join(dataErr, err); err != nil {
		return err
	}
	theirs, err := s.python(nil, filepath.Join(dir, "peer.py"), data)
	var scores map[string]int
	if err != nil {
		return err
	} else if err := json.Unmarshal(theirs.stdout, &scores); err != nil {
		return err
	}
	var peak, kept float64
	ours, err := fastest(3, func() (p process, err error) {
		p, peak, kept, err = s.watchedCold("run", filepath.Join(dir, "main.hcl"), "--var", "data="+data)
		return p, err
	})
	if err != nil {
		return err
	}
	s.compare("432 pipelines on three real runs, cold, whole process", ours.seconds, peerResult{Peer: "loops in MNE", Seconds: theirs.seconds}, 5)
	s.figure("Their cache, kept and at its largest; memory", fmt.Sprintf("%.0f and %.0f MB; %.0f MB", kept/1e6, peak/1e6, ours.peakBytes/1e6), "100 and 300 MB")
	agreement, err := s.agreement(scores, "reference", "low", "high", "window", "components")
	s.figure("Their scores against MNE's", agreement, "")
	return err
}

func benchFilterSweep(s *session) error {
	s.threads = 2
	data, err := shared("data/eegmat")
	if err = errors.Join(err, os.WriteFile(s.path("main.hcl"), filterSweep, 0o666)); err != nil {
		return err
	}
	ours, _, kept, err := s.watchedCold("run", "--var", "data="+data)
	if err == nil {
		s.figure("Cache of 12 filters x 3 windows on 36 recordings", fmt.Sprintf("%.0f MB, %.1f times the recordings; %.1f s", kept/1e6, kept/sizeOf(data), ours.seconds), "3 times")
	}
	return err
}

// record writes the large multiverse, and the recording that both sides read.
func (s *session) record() error {
	if err := os.WriteFile(s.path("main.hcl"), largeMultiverse, 0o666); err != nil {
		return err
	}
	_, err := s.gyrus("run", "--var", "record=true", "--out", "recording")
	return err
}

func benchSampleOfPipelines(s *session) error {
	if err := s.record(); err != nil {
		return err
	}
	theirs, err := s.python(nil, filepath.Join(s.root, "peers", "multiverse.py"), "recording/raw/subject-001_run-01.fif")
	var printed struct {
		peerResult
		Scores map[string]int
	}
	if err != nil {
		return err
	} else if err := json.Unmarshal(theirs.stdout, &printed); err != nil {
		return err
	}
	ours, err := fastest(2, func() (process, error) { return s.cold("run", "--var", "sample=true") })
	if err != nil {
		return err
	}
	s.compare("96 of 2,592 pipelines, with and without ICA; the peer's imports are not timed", ours.seconds, printed.peerResult, 5)
	agreement, err := s.agreement(printed.Scores, "ica", "window", "baseline", "shrinkage", "components")
	s.figure("Their scores against MNE's", agreement, "")
	return err
}

func benchAllPipelines(s *session) error {
	s.threads = 2
	if err := s.record(); err != nil {
		return err
	}
	ours, peak, kept, err := s.watchedCold("run")
	if err == nil {
		s.figure("2,592 pipelines on ten minutes of 30 channels", fmt.Sprintf("%.0f s; cache %.0f MB, at most %.0f MB; memory %.0f MB", ours.seconds, kept/1e6, peak/1e6, ours.peakBytes/1e6), "1 GB of cache, 2 GB of memory")
	}
	return err
}

func benchMillion(s *session) error {
	s.threads = 2
	for _, count := range []int{100_000, 1_000_000} {
		if err := s.trivial(count); err != nil {
			return err
		}
		run, runErr := s.cold("run", "--target", "simulate.tiny")
		check, err := s.measure(nil, filepath.Join(s.root, "gyrus"), "check", "--target", "simulate.tiny")
		if err = errors.Join(runErr, err); err != nil {
			return err
		}
		s.figure(fmt.Sprintf("%d trivial instances", count), fmt.Sprintf("check %.2g s; run %.0f s, %.0f MB, run.json %.0f MB",
			check.seconds, run.seconds, run.peakBytes/1e6, sizeOf(s.path("results/run.json"))/1e6), "check in a few seconds; the rest linear")
	}
	return nil
}
