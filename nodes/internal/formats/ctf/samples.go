package ctf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"slices"
	"sort"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const signatureSize, sampleSize = 8, 4

// joined is the samples of several files, one after another.
type joined []*binio.File

func (j joined) ReadAt(dst []byte, offset int64) (done int, err error) {
	for _, part := range j {
		if offset >= part.Size() {
			offset -= part.Size()
			continue
		}
		n := int(min(int64(len(dst)-done), part.Size()-offset))
		if err := binio.Fill(part, dst[done:done+n], offset); err != nil {
			return done, err
		} else if done, offset = done+n, 0; done == len(dst) {
			return done, nil
		}
	}
	return done, io.EOF
}

// openSamples joins NAME.meg4, NAME.1_meg4 and so on.
func (r *reader) openSamples() (*binio.File, error) {
	first := r.member(".meg4")
	if first == "" {
		return nil, &recording.MissingError{Tried: []string{r.stem + ".meg4"}}
	}
	var parts joined
	var size int64
	for name := first; ; name = fmt.Sprintf("%s.%d_meg4", strings.TrimSuffix(first, path.Ext(first)), len(parts)) {
		file, err := r.opts.Open(name)
		if errors.Is(err, fs.ErrNotExist) && len(parts) > 0 {
			return io.NewSectionReader(parts, 0, size), nil
		} else if err != nil {
			return nil, err
		}
		signature, err := binio.Read(file, 0, signatureSize, "the signature")
		if err == nil && !bytes.HasPrefix(signature, []byte("MEG4")) {
			err = fmt.Errorf("it starts with %q, not with MEG4", []byte(signature))
		} else if size%r.trialSize() != 0 && parts[len(parts)-1].Size() < file.Size()-signatureSize {
			err = errors.New("the part before it is cut short, so the place of its samples is not certain")
		}
		if err != nil {
			return nil, recording.InFile(name, err)
		}
		parts, size = append(parts, io.NewSectionReader(file, signatureSize, file.Size()-signatureSize)), size+file.Size()-signatureSize
	}
}

func (r *reader) trialSize() int64 { return int64(len(r.sensors)) * int64(r.samples) * sampleSize }

// ticks is the system's clock, which shows how the trials lie in time.
type ticks struct {
	*reader
	file    *binio.File
	channel int
}

// at gives 0 for what cannot be read; reading the samples then says why.
func (c ticks) at(trial, sample int) int32 {
	raw, _ := binio.Read(c.file, int64(trial)*c.trialSize()+(int64(c.channel)*int64(c.samples)+int64(sample))*sampleSize, sampleSize, "")
	return int32(raw.BigInt(0, sampleSize))
}

// starts gives the sample at which each of some trials began, counted from the file's first.
func (c ticks) starts(trials []int) (samples []float64) {
	step := float64(c.at(0, c.samples-1)-c.at(0, 0)) / float64(c.samples-1)
	for _, trial := range trials {
		samples = append(samples, float64(c.at(trial, 0)-c.at(0, 0))/step)
	}
	return samples
}

// follow gives the samples that were recorded, since zeros fill the last trial
// of a run that was stopped, and the trials that do not continue the one before.
func (c ticks) follow(trials int) (length int, jumps []int) {
	last := c.samples - 1
	step := float64(c.at(0, 2)-c.at(0, 0)) / 2
	for trial := range trials {
		if trial > 0 && c.at(trial, 0) == 0 && c.at(trial, last) == 0 {
			return trial * c.samples, jumps
		} else if trial > 0 && math.Abs(float64(c.at(trial, 0)-c.at(trial-1, last))-step) > max(0.5, step/2) {
			jumps = append(jumps, trial)
		}
		if c.at(trial, last) == 0 {
			return trial*c.samples + sort.Search(last, func(i int) bool { return i > 0 && c.at(trial, i) == 0 }), jumps
		}
	}
	return trials * c.samples, jumps
}

// layOut sets the recording's length and its trials or events, and lists the
// stored trials to read.
func (r *reader) layOut(file *binio.File, trials int) (stored []int) {
	length, jumps := trials*r.samples, []int(nil)
	c := ticks{r, file, slices.IndexFunc(r.sensors, func(s sensor) bool { return s.kind == clock })}
	timed := r.averaged <= 0 && c.channel >= 0 && r.samples > 2 && c.at(0, 2)-c.at(0, 0) > 0
	if timed {
		length, jumps = c.follow(trials)
	}
	whole := length / r.samples
	if r.averaged > 0 || whole > 1 && (timed && 2*len(jumps) > whole-1 || !timed && r.beforeTrigger != 0) {
		stored = r.describeTrials(whole)
		r.rec.Length, r.rec.Start = len(stored)*r.samples, -float64(r.beforeTrigger)/r.rate
		if timed {
			ingest.TimeTrials(r.rec, c.starts(stored))
		}
		return stored
	} else if !timed && trials > 1 {
		r.opts.Warn("it has no clock and no samples before its triggers, so its %d trials were taken for one continuous recording", trials)
	}
	r.rec.Length, r.rec.Events = length, r.events()
	for _, trial := range jumps {
		r.rec.Breaks = append(r.rec.Breaks, float64(trial*r.samples)/r.rate)
	}
	if len(jumps) > 0 {
		r.opts.Warn("its clock jumps at %.6g s (such gaps: %d); no filter or epoch crosses them", r.rec.Breaks[0], len(jumps))
	}
	for trial := 0; trial*r.samples < length; trial++ {
		stored = append(stored, trial)
	}
	return stored
}
