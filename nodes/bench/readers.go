package bench

import (
	"io/fs"
	"path/filepath"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/internal/formats/ctf"
	"github.com/gyrus/gyrus/nodes/internal/formats/egi"

	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/brainvision"
	"github.com/gyrus/gyrus/nodes/internal/formats/edf"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

type readFunc = func(*binio.File, recording.Options) (*recording.Recording, error)

func readerBenchmarks() []benchmark {
	return []benchmark{
		{"read-edf", func(s *session) error {
			rec := gigabyte(2)
			return s.benchReader("EDF", "a.edf", edf.Read, s.create("a.edf", func(out io.Writer) error { return edf.Write(out, rec) }))
		}},
		{"read-brainvision", func(s *session) error {
			rec := gigabyte(4)
			return s.benchReader("BrainVision", "a.vhdr", brainvision.Read, errors.Join(
				s.create("a.vhdr", func(out io.Writer) error { return brainvision.WriteHeader(out, rec, "a") }),
				s.create("a.vmrk", func(out io.Writer) error { return brainvision.WriteMarkers(out, rec, "a") }),
				s.create("a.eeg", func(out io.Writer) error { return brainvision.WriteSamples(out, rec) })))
		}},
		{"read-fif", func(s *session) error {
			rec := gigabyte(4)
			return s.benchReader("FIF", "a_raw.fif", fif.Read, s.create("a_raw.fif", func(out io.Writer) error { return fif.WriteRaw(out, rec, fif.Part{To: rec.Length}) }))
		}},
		{"read-ctf", func(s *session) error {
			dataset := specimen.CTF{Gradiometers: 272, Trials: 76, Samples: 12000, Clock: func(sample int) int { return 1200 * (sample + 1) }}
			return s.benchReader("CTF", "a.ds", inFolder(ctf.Read), s.createFolder("a.ds", dataset.Files()))
		}},
		{"read-mff", func(s *session) error {
			folder := specimen.MFF{Electrodes: 257, Epochs: [][2]int{{0, 243}}, BlockSamples: 4000}
			read := func(opts recording.Options) (*recording.Recording, error) { return egi.ReadMFF("", opts) }
			return s.benchReader("EGI MFF", "a.mff", inFolder(read), s.createFolder("a.mff", folder.Files()))
		}},
	}
}

// gigabyte gives 64 channels at 1 kHz that take 1 GB at the given bytes a sample.
func gigabyte(sampleSize int) *recording.Recording {
	const channels = 64
	rec := &recording.Recording{Rate: 1000, Length: 1e6 / channels / sampleSize * 1000, Events: []recording.Event{{Onset: 1, Label: "1"}}}
	samples := noise(rec.Length + channels)
	for i := range samples {
		samples[i] *= 1e-5
	}
	for c := range channels {
		rec.Channels = append(rec.Channels, recording.Channel{Name: fmt.Sprint("E", c), Type: recording.EEG, Unit: "V"})
		rec.Data = append(rec.Data, samples[c:][:rec.Length])
	}
	return rec
}

func (s *session) create(name string, write func(io.Writer) error) error {
	file, err := os.Create(s.path(name))
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, 1<<20)
	return errors.Join(write(out), out.Flush(), file.Sync(), file.Close())
}

func (s *session) createFolder(name string, files specimen.Folder) error {
	err := os.Mkdir(s.path(name), 0o777)
	for member, content := range files {
		err = errors.Join(err, s.create(filepath.Join(name, member), func(out io.Writer) error { _, err := out.Write(content); return err }))
	}
	return err
}

// inFolder makes a reader of a recording that is a folder.
func inFolder(read func(recording.Options) (*recording.Recording, error)) readFunc {
	return func(_ *binio.File, opts recording.Options) (*recording.Recording, error) {
		open := opts.Open
		opts.Open = func(member string) (*binio.File, error) { return open(filepath.Join(opts.Name, member)) }
		return read(opts)
	}
}

func (s *session) benchReader(format, name string, read readFunc, writeErr error) error {
	if writeErr != nil {
		return writeErr
	}
	const stride = 4999 // between the samples that the peer checks
	var sampleBytes float64
	var some []float32
	var channels int
	work := func() error {
		var files []*os.File
		open := func(name string) (*binio.File, error) {
			info, statErr := os.Stat(s.path(name))
			file, err := os.Open(s.path(name))
			if err = errors.Join(statErr, err); err != nil {
				return nil, err
			}
			files = append(files, file)
			return io.NewSectionReader(file, 0, info.Size()), nil
		}
		file, err := open(name)
		if err != nil {
			return err
		}
		members, _ := fs.Glob(os.DirFS(s.path(name)), "*") // a file has none
		rec, err := read(file, recording.Options{Name: name, Open: open, Members: members, Warn: func(string, ...any) {}})
		if err == nil {
			sampleBytes, channels, some = float64(4*len(rec.Data)*rec.Length), len(rec.Data), some[:0]
			for _, row := range rec.Data {
				for at := 0; at < len(row); at += stride {
					some = append(some, row[at])
				}
			}
		}
		for _, file := range files {
			err = errors.Join(err, file.Close())
		}
		return err
	}
	peak, err := peakOf(work)
	if err != nil {
		return err
	}
	ours, err := s.best(2, work)
	debug.FreeOSMemory()
	if err = errors.Join(err, s.save("ours.npy", some, channels, len(some)/channels)); err != nil {
		return err
	}
	if err = s.beside("Reading 1 GB of "+format, ours, 2, "read_large.py", name, strconv.Itoa(stride)); err == nil {
		s.figure("Peak memory in reading it, over the float32 samples", fmt.Sprintf("%.2fx", peak/sampleBytes), "under 1.3x")
	}
	return err
}

// peakOf gives the most memory that this whole process holds during work.
func peakOf(work func() error) (bytes float64, err error) {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		return 0, fmt.Errorf("%w: the peak of memory cannot be reset: %w", errSkip, err)
	} else if err := work(); err != nil {
		return 0, err
	}
	status, err := os.ReadFile("/proc/self/status")
	match := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
	if match == nil {
		return 0, errors.Join(errSkip, err)
	}
	kilobytes, err := strconv.ParseFloat(string(match[1]), 64)
	return 1024 * kilobytes, err
}
