// Package ctf reads the .ds folders of CTF's MEG systems.
package ctf

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Holds reports whether the files of a folder are those of a dataset.
func Holds(members []string) bool {
	return slices.ContainsFunc(members, func(name string) bool { return hasExtension(name, ".res4") || hasExtension(name, ".meg4") })
}

func hasExtension(name, extension string) bool {
	return !strings.Contains(name, "/") && strings.EqualFold(path.Ext(name), extension)
}

type reader struct {
	*header
	opts                  recording.Options
	stem                  string
	rec                   *recording.Recording
	markers, classes, bad []mark
}

// member finds the file with an extension: the one named as the folder, or else,
// since folders get renamed, the only one.
func (r *reader) member(extension string) string {
	found := slices.DeleteFunc(slices.Clone(r.opts.Members), func(name string) bool { return !hasExtension(name, extension) })
	if at := slices.IndexFunc(found, func(name string) bool { return strings.EqualFold(name, r.stem+extension) }); at >= 0 {
		return found[at]
	} else if len(found) == 1 {
		return found[0]
	}
	return ""
}

// withLines parses a text file, if it is there.
func (r *reader) withLines(name string, parse func([]delimited.Line) error) error {
	if name == "" {
		return nil
	}
	_, raw, err := r.opts.Optional(name)
	if err != nil {
		return err
	}
	lines, err := delimited.Lines(raw, r.opts)
	if err == nil {
		err = parse(lines)
	}
	return recording.InFile(name, err)
}

// Read reads a folder. Trials that follow each other without a gap are one
// continuous recording; others, and averages, are epochs.
func Read(opts recording.Options) (*recording.Recording, error) {
	r := &reader{opts: opts, stem: strings.TrimSuffix(opts.Name, path.Ext(opts.Name))}
	all, err := r.describe()
	if err != nil {
		return nil, err
	}
	set, err := ingest.Plan(all, opts)
	if err != nil {
		return nil, err
	}
	file, err := r.openSamples()
	if err != nil {
		return nil, err
	}
	trials, err := ingest.CountRecords(file.Size(), 0, int(r.trialSize()), r.trials, opts.Warn)
	if err != nil {
		return nil, recording.InFile(r.member(".meg4"), err)
	}
	stored := r.layOut(file, trials)
	if len(stored) == 0 {
		return nil, errors.New("all its trials are marked as bad")
	}
	set.Exact = true
	set.Allocate(r.rec.Length)
	for i, trial := range stored {
		first := i * r.samples
		if err := set.ReadRuns(set.Read, file, int64(trial)*r.trialSize(), r.samples*sampleSize, first, min(r.samples, r.rec.Length-first)); err != nil {
			return nil, recording.InFile(r.member(".meg4"), err)
		}
	}
	return set.Finish(r.rec)
}

// describe reads all but the samples.
func (r *reader) describe() (all []*ingest.Column, err error) {
	decode, err := r.opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	name := r.member(".res4")
	if name == "" {
		return nil, &recording.MissingError{Tried: []string{r.stem + ".res4"}}
	}
	file, err := r.opts.Open(name)
	if err != nil {
		return nil, err
	} else if r.header, err = readHeader(file, decode); err != nil {
		return nil, recording.InFile(name, err)
	}
	r.rec, r.stem = &recording.Recording{Rate: r.rate}, strings.TrimSuffix(name, path.Ext(name))
	var channels []recording.Channel
	var unplaced []string
	for i, s := range r.sensors {
		if channels = append(channels, s.channel()); s.isMEG() && channels[i].Position == nil {
			unplaced = append(unplaced, s.name)
		}
	}
	if len(unplaced) > 0 {
		r.opts.Warn("MEG sensors without a position were made misc: %s", recording.Some(unplaced))
	}
	r.rec.Compensation = r.compensation(channels, decode)
	if err := cmp.Or(r.placeHead(channels), r.readMarks(channels)); err != nil {
		return nil, err
	}
	for i, channel := range channels {
		all = append(all, &ingest.Column{Channel: channel, Format: binio.Int(sampleSize).BigEndian(true), Gain: 1 / r.sensors[i].gain, Start: i})
	}
	return all, nil
}
