// Package bench is the body of cmd/bench. It lives here to reach the numerics.
package bench

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// benchmark measures one thing, and prints one or more rows.
type benchmark struct {
	name string
	run  func(*session) error
}

func all() []benchmark {
	return slices.Concat(
		coreBenchmarks(),
		spectralBenchmarks(),
		dailyBenchmarks(),
		leakageBenchmarks(),
		readerBenchmarks(),
		networkBenchmarks(),
		complexityBenchmarks(),
		sourceBenchmarks(),
		multiverseBenchmarks(),
		lookingBenchmarks(),
		studyBenchmarks(),
	)
}

// errSkip marks a benchmark whose peer or data is not installed.
var errSkip = errors.New("skipped")

// Main runs the benchmarks whose names start with one of the prefixes, or all,
// and returns the exit status. Peers holds the scripts, in a folder "peers".
func Main(peers fs.FS, prefixes []string) (status int) {
	root, err := os.MkdirTemp("", "gyrus-bench-")
	if err == nil {
		defer os.RemoveAll(root)
		err = os.CopyFS(root, peers)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	fmt.Println((&session{root: root, dir: root, threads: 1}).machine())
	fmt.Print("\n| Task | Threads | Gyrus | Peer | Its time | Ratio | Target | Its result |\n|---|---|---|---|---|---|---|---|\n")
	var names []string
	status = 2
	for _, b := range all() {
		if names = append(names, b.name); len(prefixes) > 0 && !slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(b.name, p) }) {
			continue
		}
		s := &session{root: root, dir: filepath.Join(root, b.name), threads: 1}
		err := os.Mkdir(s.dir, 0o777)
		if err == nil {
			err = b.run(s)
		}
		if status %= 2; err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", b.name, err)
			if !errors.Is(err, errSkip) {
				status = 1
			}
		}
		_ = os.RemoveAll(s.dir) // the root goes at the end in any case
	}
	if status == 2 {
		fmt.Fprintln(os.Stderr, "The benchmarks are:", strings.Join(names, ", "))
	}
	return status
}
