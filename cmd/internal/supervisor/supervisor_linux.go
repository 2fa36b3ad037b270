package supervisor

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/gyrus/gyrus/engine/memory"
)

// childVariable gives a child two file descriptors: the user's standard error,
// and a file that holds the board and then the verdicts. Its descriptor 2, where
// the Go runtime writes its last words, leads to the parent.
const childVariable = "GYRUS_SUPERVISED"

// Start repeats this command in a child process, and exits with its status. It
// returns in that child, and in this process if none can be started.
func Start() {
	if descriptors, isChild := os.LookupEnv(childVariable); isChild {
		adopt(descriptors)
	} else if status, started := supervise(); started {
		os.Exit(status)
	}
}

func supervise() (status int, started bool) {
	runtime.LockOSThread() // a child is killed when the thread that started it ends
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	verdicts := Verdicts{rand.Text(), map[string]bool{}, map[string]float64{}}
	for {
		end, err := runChild(verdicts, signals)
		switch {
		case err != nil:
			signal.Stop(signals)
			return 0, false
		case !end.outOfMemory:
			_, _ = os.Stderr.Write(end.lastWords)
			return end.status, true
		case end.interrupted:
			return 128 + int(syscall.SIGINT), true
		case !verdicts.judge(end.board, end.failedBytes):
			fmt.Fprintf(os.Stderr, "Error: Gyrus stopped while it read the workflow or wrote the outputs: %v.\n"+
				"Finished work is kept. Sweep fewer values, make the outputs smaller, or run where there is more memory.\n",
				&memory.Shortage{Bytes: end.failedBytes, Limit: memory.Current()})
			return 1, true
		}
		fmt.Fprintln(os.Stderr, "Warning: memory ran out; going on from the results in the cache")
	}
}

// ending is how a child ended.
type ending struct {
	status                   int
	interrupted, outOfMemory bool
	failedBytes              float64
	lastWords, board         []byte
}

func runChild(verdicts Verdicts, signals <-chan os.Signal) (end ending, err error) {
	// Both descriptors are inherited under their own numbers, so that those
	// that the user has passed, such as /dev/fd/3, keep theirs.
	sharedFD, err := unix.MemfdCreate("gyrus", 0)
	if err != nil {
		return end, err
	}
	shared := os.NewFile(uintptr(sharedFD), "board")
	defer shared.Close()
	stderrFD, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return end, err
	}
	defer func() { _ = syscall.Close(stderrFD) }()
	if err := json.NewEncoder(io.NewOffsetWriter(shared, int64(boardSize))).Encode(verdicts); err != nil {
		return end, err
	}
	binary, err := os.Executable()
	if err != nil {
		return end, err
	}
	var lastWords bytes.Buffer
	command := &exec.Cmd{
		Path: binary, Args: os.Args, Env: append(os.Environ(), fmt.Sprintf("%s=%d %d", childVariable, stderrFD, sharedFD)),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: &lastWords, SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	killsBefore := kernelKills()
	if err := command.Start(); err != nil {
		return end, err
	}
	end.interrupted = await(command, signals)
	end.status, end.lastWords, end.board = command.ProcessState.ExitCode(), lastWords.Bytes(), make([]byte, boardSize)
	_, _ = shared.ReadAt(end.board, 0) // an empty board blames nobody
	if status := command.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		end.status, end.outOfMemory = 128+int(status.Signal()), status.Signal() == syscall.SIGKILL && kernelKills() != killsBefore
		if end.interrupted {
			end.status = 128 + int(syscall.SIGINT)
		}
	} else if end.status != 0 && runtimeOutOfMemory.Match(end.lastWords) {
		end.outOfMemory = true
		if match := failedBlock.FindSubmatch(end.lastWords); match != nil {
			size, _ := strconv.ParseUint(string(match[1])+string(match[2]), 0, 64) // 0 stands for unknown
			end.failedBytes = float64(size)
		}
	}
	return end, nil
}

var (
	runtimeOutOfMemory = regexp.MustCompile(`(?m)^(fatal error: .*(out of memory|cannot allocate memory|cannot reserve)|runtime/cgo: pthread_create failed)`)
	failedBlock        = regexp.MustCompile(`cannot allocate (\d+)-byte block|runtime\.(?:mallocgc|mallocgcLarge)\((0x[0-9a-f]+)[,)]`)
	killCount          = regexp.MustCompile(`oom_kill \d+`)
)

// kernelKills changes whenever the kernel kills a process for memory.
func kernelKills() string {
	counters, _ := os.ReadFile("/proc/vmstat") // without it, a kill is reported as a kill
	return string(killCount.Find(counters))
}

// await passes the first signal on, and ends the child at the second.
func await(command *exec.Cmd, signals <-chan os.Signal) (interrupted bool) {
	ended := make(chan struct{})
	go func() {
		_ = command.Wait() // its state tells how it ended
		close(ended)
	}()
	for {
		select {
		case <-ended:
			return interrupted
		case got := <-signals:
			if interrupted && got != syscall.SIGHUP { // a closed terminal sends two
				_ = command.Process.Kill()
			}
			if got != syscall.SIGHUP { // which leaves a run's Slurm jobs going
				got = syscall.SIGTERM
			}
			interrupted, _ = true, command.Process.Signal(got)
		}
	}
}

// adopt makes this process the child that its parent expects.
func adopt(descriptors string) {
	_ = os.Unsetenv(childVariable) // a program that we run may be Gyrus again
	var stderrFD, sharedFD int
	if _, err := fmt.Sscan(descriptors, &stderrFD, &sharedFD); err != nil {
		return
	}
	syscall.CloseOnExec(stderrFD)
	runtimeStderr, os.Stderr = os.Stderr, os.NewFile(uintptr(stderrFD), "/dev/stderr")
	shared := os.NewFile(uintptr(sharedFD), "board")
	defer shared.Close()
	c := &Child{}
	c.board, _ = syscall.Mmap(sharedFD, 0, boardSize, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED) // without one nobody is blamed
	_ = json.NewDecoder(io.NewSectionReader(shared, int64(boardSize), 1<<40)).Decode(&c.Verdicts)               // the parent wrote them
	child = c
}

// runtimeStderr keeps descriptor 2 from being closed as garbage.
var runtimeStderr *os.File //nolint:unused // see above
