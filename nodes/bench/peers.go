package bench

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// peerResult is what a peer's script prints, and what its process took.
type peerResult struct {
	Peer    string
	Seconds float64
	// Kernels are those that the peer's libraries say they used.
	Kernels string
	// Agreement says how close its result came to ours. A script fails if that is too far.
	Agreement string
	process
}

func hasAVX512() bool {
	return cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL
}

// widestKernels names OpenBLAS's kernels, since it takes narrow ones on a
// processor that is newer than itself.
func widestKernels() []string {
	switch {
	case hasAVX512():
		return []string{"OPENBLAS_CORETYPE=SkylakeX"}
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return []string{"OPENBLAS_CORETYPE=Haswell"}
	}
	return nil
}

// python runs a script under Debian's Python, at its best: with the allocator
// tuned and the widest kernels, whatever this process's environment says.
func (s *session) python(settings []string, args ...string) (process, error) {
	threads := strconv.Itoa(s.threads)
	env := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OPENBLAS_") })
	env = append(env, "OMP_NUM_THREADS="+threads, "OPENBLAS_NUM_THREADS="+threads, "MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=4000000000")
	return s.measure(slices.Concat(env, widestKernels(), settings), append([]string{"/usr/bin/python3"}, args...)...)
}

// peer runs one of the peers' scripts, and reads its last line.
func (s *session) peer(script string, args ...string) (peerResult, error) {
	return s.peerWith(nil, script, args...)
}

func (s *session) peerWith(settings []string, script string, args ...string) (result peerResult, err error) {
	if result.process, err = s.python(settings, append([]string{filepath.Join(s.root, "peers", script)}, args...)...); err != nil {
		return result, err
	}
	lines := bytes.Split(bytes.TrimSpace(result.stdout), []byte("\n"))
	return result, json.Unmarshal(lines[len(lines)-1], &result)
}

// beside runs a peer's script, which checks the result that we left in the folder, and prints the row.
func (s *session) beside(task string, ours, target float64, script string, args ...string) error {
	theirs, err := s.peer(script, args...)
	if err == nil {
		s.compare(task, ours, theirs, target)
	}
	return err
}

// machine describes the processor, and the kernels that each side takes on it.
func (s *session) machine() string {
	name := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // other systems go without the name
	if match := regexp.MustCompile(`cpu family\s*: (\d+)\nmodel\s*: (\d+)\nmodel name\s*: (.*)`).FindSubmatch(info); match != nil {
		name = fmt.Sprintf("%s (family %s, model %s)", bytes.TrimSpace(match[3]), match[1], match[2])
	}
	numpy, _ := s.peer("kernels.py") // the benchmarks name a peer that is missing
	return fmt.Sprintf("%s, %d cores, %s, %s. Gyrus's kernels: %s. NumPy's: %s.",
		name, runtime.NumCPU(), runtime.GOOS, runtime.Version(), simd.Level(), cmp.Or(numpy.Kernels, "unknown"))
}
