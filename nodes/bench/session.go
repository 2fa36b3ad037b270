package bench

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

// session is the scratch folder and thread count of one benchmark.
type session struct {
	root, dir string
	threads   int
}

func (s *session) path(name string) string { return filepath.Join(s.dir, name) }

// save writes an array for a peer to read with numpy.load.
func (s *session) save(name string, values []float32, shape ...int) error {
	header := fmt.Sprintf("%-117s\n", "{'descr': '<f4', 'fortran_order': False, 'shape': ("+strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ",")+",)}")
	content, err := binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), binary.LittleEndian, values)
	if err != nil {
		return err
	}
	return os.WriteFile(s.path(name), content, 0o666)
}

func singles(values []float64) []float32 {
	narrow := make([]float32, len(values))
	for i, value := range values {
		narrow[i] = float32(value)
	}
	return narrow
}

// best times work in this process, on the session's threads.
func (s *session) best(repeats int, work func() error) (seconds float64, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(s.threads))
	seconds = math.Inf(1)
	for i := 0; i < repeats && err == nil; i++ {
		runtime.GC()
		start := time.Now()
		err = work()
		seconds = min(seconds, time.Since(start).Seconds())
	}
	return seconds, err
}

// process is what one process took.
type process struct {
	seconds, peakBytes float64
	stdout             []byte
}

// measure runs a command through GNU time: a child of this large process
// would inherit its peak memory.
func (s *session) measure(env []string, args ...string) (process, error) {
	if _, err := os.Stat("/usr/bin/time"); err != nil {
		return process{}, fmt.Errorf("%w: GNU time is not installed", errSkip)
	}
	var stdout, stderr bytes.Buffer
	command := exec.Command("/usr/bin/time", append([]string{"-f", "%M", "-o", s.path("peak")}, args...)...)
	command.Dir, command.Env, command.Stdout, command.Stderr = s.dir, env, &stdout, &stderr
	start := time.Now()
	err := command.Run()
	p := process{seconds: time.Since(start).Seconds(), stdout: stdout.Bytes()}
	if missing := regexp.MustCompile(`No module named '\w+`).Find(stderr.Bytes()); err != nil && missing != nil {
		return p, fmt.Errorf("%w: %s'", errSkip, missing)
	} else if err != nil {
		return p, fmt.Errorf("%v: %w\n%s", args, err, stderr.Bytes()[max(0, stderr.Len()-2000):])
	}
	peak, err := os.ReadFile(s.path("peak"))
	if err == nil {
		p.peakBytes, err = strconv.ParseFloat(strings.TrimSpace(string(peak)), 64)
	}
	p.peakBytes *= 1024
	return p, err
}

// binary builds the command on first use.
func (s *session) binary() (string, error) {
	binary := filepath.Join(s.root, "gyrus")
	if _, err := os.Stat(binary); err != nil {
		if text, err := exec.Command("go", "build", "-o", binary, "./cmd/gyrus").CombinedOutput(); err != nil {
			return "", fmt.Errorf("run this from the repository's root: %w\n%s", err, text)
		}
	}
	return binary, nil
}

// gyrus runs the command in the session's folder.
func (s *session) gyrus(args ...string) (process, error) {
	binary, err := s.binary()
	if err != nil {
		return process{}, err
	}
	return s.measure(append(os.Environ(), "GYRUS_CACHE="+s.path("cache")), slices.Concat([]string{binary}, args, []string{"--jobs", strconv.Itoa(s.threads)})...)
}

// cold runs the command on an empty cache.
func (s *session) cold(args ...string) (process, error) {
	if err := errors.Join(os.RemoveAll(s.path("cache")), os.RemoveAll(s.path("results"))); err != nil {
		return process{}, err
	}
	return s.gyrus(args...)
}

func fastest(repeats int, run func() (process, error)) (best process, err error) {
	for i := 0; i < repeats && err == nil; i++ {
		var p process
		if p, err = run(); i == 0 || p.seconds < best.seconds {
			best = p
		}
	}
	return best, err
}

// compare prints a row with the ratio of the peer's time to ours.
func (s *session) compare(task string, ours float64, theirs peerResult, target float64) {
	show := func(seconds float64) string {
		if seconds < 1e-3 {
			return fmt.Sprintf("%.3g µs", seconds*1e6)
		}
		return fmt.Sprintf("%.3g s", seconds)
	}
	if theirs.Kernels != "" {
		theirs.Peer += " (" + theirs.Kernels + ")"
	}
	fmt.Printf("| %s | %d | %s | %s | %s | %.2fx | %gx | %s |\n",
		task, s.threads, show(ours), theirs.Peer, show(theirs.Seconds), theirs.Seconds/ours, target, cmp.Or(theirs.Agreement, "not compared here"))
}

// figure prints a row without a peer.
func (s *session) figure(task, measured, target string) {
	fmt.Printf("| %s | %d | %s | | | | %s | |\n", task, s.threads, measured, target)
}

// shared finds a public recording beside the repository.
func shared(path string) (string, error) {
	path, err := filepath.Abs(filepath.Join("..", "shared", path))
	if _, absent := os.Stat(path); absent != nil {
		return "", fmt.Errorf("%w: %s is missing", errSkip, path)
	}
	return path, err
}

// noise gives seeded Gaussian samples.
func noise(n int) []float32 {
	random, values := seeded.New(0, "bench", n), make([]float32, n)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}
