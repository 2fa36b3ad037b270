package bench

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

func lookingBenchmarks() []benchmark {
	return []benchmark{{"look-quality", benchQuality}, {"look-lsp", benchDiagnostics}, {"look-view", benchView}}
}

// benchQuality sets run beside show, which does the same work without any report.
// A flag before the command starts run without its supervisor, which show lacks too.
func benchQuality(s *session) error {
	s.threads = 2
	data, err := shared("data/eegmmidb")
	readme, readErr := os.ReadFile("README.md")
	if err = errors.Join(err, readErr); err != nil {
		return err
	}
	_, example, _ := bytes.Cut(readme, []byte("```hcl\n"))
	example, _, _ = bytes.Cut(example, []byte("```"))
	if err := os.WriteFile(s.path("main.hcl"), example, 0o666); err != nil {
		return err
	}
	var seconds [2][]float64
	for range 15 {
		for i, args := range [][]string{{"--out=results", "run", "main.hcl"}, {"show", "main.hcl", "accuracy"}} {
			run, err := s.cold(append(args, "--var", "data="+data)...)
			if seconds[i] = append(seconds[i], run.seconds); err != nil {
				return err
			}
		}
	}
	with, without := slices.Min(seconds[0]), slices.Min(seconds[1])
	s.figure("The README's example, with its whole report and without", fmt.Sprintf("%.3f s, %.3f s (%+.0f %%)", with, without, 100*(with/without-1)), "15 %")
	return nil
}

// start leaves a command running in the session's folder.
func (s *session) start(args ...string) (command *exec.Cmd, in io.WriteCloser, out *bufio.Reader, err error) {
	binary, err := s.binary()
	if err != nil {
		return nil, nil, nil, err
	}
	command = exec.Command(binary, append(args, "--cache", s.path("cache"))...)
	command.Dir = s.dir
	in, inErr := command.StdinPipe()
	pipe, outErr := command.StdoutPipe()
	return command, in, bufio.NewReader(pipe), errors.Join(inErr, outErr, command.Start())
}

func benchDiagnostics(s *session) error {
	s.threads = 2
	dir := study("image-reconstruction")
	text, err := os.ReadFile(filepath.Join(dir, "main.hcl"))
	if err != nil {
		return err
	}
	server, in, out, err := s.start("lsp")
	if err != nil {
		return err
	}
	defer func() { _, _ = in.Close(), server.Wait() }()
	message, _ := json.Marshal(map[string]any{"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": map[string]any{
		"textDocument": map[string]any{"uri": "file://" + filepath.ToSlash(dir) + "/main.hcl", "languageId": "hcl", "version": 1, "text": string(text)}}})
	ours, err := s.best(7, func() error {
		var length int
		_, _ = fmt.Fprintf(in, "Content-Length: %d\r\n\r\n%s", len(message), message) // the reading fails too
		if _, err := fmt.Fscanf(out, "Content-Length: %d\n\n", &length); err != nil {
			return err
		}
		_, err := out.Discard(length)
		return err
	})
	check, checkErr := fastest(7, func() (process, error) { return s.measure(nil, server.Path, "check", dir, "--cache", s.path("cache")) })
	if err = errors.Join(err, checkErr); err == nil {
		s.figure("Diagnostics on the largest study, and check", fmt.Sprintf("%.3f s, %.3f s", ours, check.seconds), "no longer")
	}
	return err
}

// writeLongRecording writes noise as BrainVision, at 1,000 Hz.
func (s *session) writeLongRecording(name string, channels, seconds int) error {
	header := fmt.Sprintf("Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=%s.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"+
		"NumberOfChannels=%d\nSamplingInterval=1000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n", name, channels)
	for i := range channels {
		header += fmt.Sprintf("Ch%d=E%[1]d,,0.1,uV\n", i+1)
	}
	second := make([]byte, 2*channels*1000)
	for i, value := range noise(len(second)) {
		second[i] = byte(int(20 * value))
	}
	file, err := os.Create(s.path(name + ".eeg"))
	for i := 0; i < seconds && err == nil; i++ {
		_, err = file.Write(second)
	}
	return errors.Join(err, file.Close(), os.WriteFile(s.path(name+".vhdr"), []byte(header), 0o666))
}

// benchView needs 12 GB of disk.
func benchView(s *session) error {
	const channels = 306
	s.threads = 2
	if err := errors.Join(s.writeLongRecording("minute", channels, 60), s.writeLongRecording("hour", channels, 3600),
		os.WriteFile(s.path("main.hcl"), []byte("load \"minute\" { path = \"minute.vhdr\" }\nload \"hour\" { path = \"hour.vhdr\" }\n"), 0o666)); err != nil {
		return err
	}
	server, _, out, err := s.start("view")
	if err != nil {
		return err
	}
	defer func() { _, _ = server.Process.Signal(os.Interrupt), server.Wait() }()
	address, err := out.ReadString('\n')
	get := func(format string, args ...any) ([]byte, error) {
		response, err := http.Get(strings.TrimSpace(address) + fmt.Sprintf(format, args...))
		if err != nil {
			return nil, err
		}
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			return nil, errors.New(response.Status)
		}
		return io.ReadAll(response.Body)
	}
	for state := []byte{}; err == nil && !bytes.Contains(state, []byte(`"Running":false`)); time.Sleep(100 * time.Millisecond) {
		state, err = get("state")
	}
	all := "0"
	for i := 1; i < channels; i++ {
		all += fmt.Sprint(",", i)
	}
	for _, c := range []struct {
		name    string
		seconds []int
	}{{"minute", []int{10, 23, 60}}, {"hour", []int{10, 23, 60, 600, 3600}}} {
		started := time.Now()
		text, getErr := get("result?node=load.%s", c.name)
		var result struct{ Traces struct{ ID string } }
		if err = errors.Join(err, getErr, json.Unmarshal(text, &result)); err != nil || result.Traces.ID == "" {
			return fmt.Errorf("%s: %w", text, err)
		}
		measured, end := fmt.Sprintf("opened in %.1f s", time.Since(started).Seconds()), 1000*slices.Max(c.seconds)
		for _, seconds := range c.seconds {
			took, err := s.best(7, func() error {
				_, err := get("traces?id=%s&from=%d&to=%d&columns=1500&channels=%s", result.Traces.ID, end-1000*seconds, end, all)
				return err
			})
			if measured += fmt.Sprintf("; %d s in %.0f ms", seconds, 1e3*took); err != nil {
				return err
			}
		}
		s.figure("Stretches of 306 channels in 1,500 columns, from one "+c.name, measured, "alike")
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", server.Process.Pid))
	if err != nil {
		return fmt.Errorf("%w: peak memory is read from /proc", errSkip)
	}
	s.figure("Peak memory of the server, without its child processes", string(regexp.MustCompile(`VmHWM:\s*(.*)`).FindSubmatch(status)[1]), "300 MB")
	return nil
}
