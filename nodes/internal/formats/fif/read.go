package fif

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// maxParts bounds a chain of split files.
const maxParts = 1000

// openParts opens a file and those that continue it.
func openParts(file *binio.File, opts recording.Options) (parts []*File, err error) {
	for names := []string{opts.Name}; ; {
		part, err := Open(file)
		if err != nil {
			return nil, inPart(len(parts), err)
		}
		parts = append(parts, part)
		at := slices.IndexFunc(part.Root.Find(blockReference), func(b *Block) bool { return b.Tag(tagReferenceRole).Int() == roleNextFile })
		if at < 0 {
			return parts, part.Err
		}
		stored := part.Root.Find(blockReference)[at].Tag(tagReferenceName).Text()
		// Without a name, or after renaming, the parts are numbered as MNE does.
		name := stored[strings.LastIndexAny(stored, `/\`)+1:]
		numbered := fmt.Sprintf("%s-%d%s", strings.TrimSuffix(opts.Name, path.Ext(opts.Name)), len(parts), path.Ext(opts.Name))
		if before, after, bids := strings.Cut(opts.Name, "_split-01_"); bids {
			numbered = fmt.Sprintf("%s_split-%02d_%s", before, len(parts)+1, after)
		}
		tried := slices.Compact(slices.DeleteFunc([]string{name, numbered}, func(name string) bool { return name == "" }))
		for _, name = range tried {
			if file, err = opts.Open(name); !errors.Is(err, fs.ErrNotExist) {
				break
			}
		}
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, &recording.MissingError{Tried: tried}
		case err != nil:
			return nil, err
		case slices.Contains(names, name) || len(parts) == maxParts:
			return nil, fmt.Errorf("its parts run in a circle at %q", name)
		case name != tried[0]:
			opts.Warn("the file names %q as its next part, which is not there; read %q in its place", tried[0], name)
		}
		names = append(names, name)
	}
}

func inPart(number int, err error) error {
	if err != nil && number > 0 {
		return fmt.Errorf("part %d: %w", number+1, err)
	}
	return err
}

// OpenCompanions opens the later parts of a split file.
func OpenCompanions(file *binio.File, opts recording.Options) { _, _ = openParts(file, opts) }

// reader makes one recording of a file's parts.
type reader struct {
	parts []*File
	opts  recording.Options
	rec   *recording.Recording
	all   []*ingest.Column
	set   *ingest.Set
}

// Read reads raw data, epochs or averages. Averages become one trial each.
// Projectors are kept, and not applied.
func Read(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	parts, err := openParts(file, opts)
	if err != nil {
		return nil, err
	}
	root := parts[0].Root
	r := &reader{parts: parts, opts: opts, rec: &recording.Recording{Rate: root.First(BlockInfo).Tag(tagRate).Float()}}
	if date := root.First(BlockInfo).Tag(tagDate).Numbers(); len(date) == 2 && date[1] < 1e6 {
		r.rec.Date = time.Unix(int64(date[0]), 1000*int64(date[1]))
	}
	read, isRaw := r.readRaw, rawBlock(root) != nil
	switch {
	case isRaw:
	case root.First(blockEpochs, blockOldEpochs) != nil:
		read = r.readEpochs
	case root.First(blockEvoked) != nil:
		read = r.readEvoked
	case parts[0].Truncated:
		return nil, fmt.Errorf("the file is cut short at byte %d, before its samples", file.Size())
	default:
		return nil, notARecording(root)
	}
	if root.First(blockShieldedRaw, blockShieldedMean) != nil {
		opts.Warn("it was recorded with active shielding, which distorts the fields until MaxFilter has processed them")
	}
	if slices.ContainsFunc(root.Find(blockReference), func(b *Block) bool { return b.Tag(tagReferenceRole).Int() == rolePreviousFile }) {
		opts.Warn("it is a later part of a split file, whose first part gives these samples too; load only that one")
	}
	if err = r.plan(isRaw); err == nil {
		err = read()
	}
	for i, part := range parts {
		if part.Err != nil {
			return nil, inPart(i, part.Err)
		} else if part.Truncated && (!isRaw || i < len(parts)-1 || r.rec.Length == 0) {
			return nil, inPart(i, errors.New("the file is cut short"))
		} else if part.Truncated {
			opts.Warn("the file is cut short; read the %d samples that it holds", r.rec.Length)
		}
	}
	if err != nil {
		return nil, err
	}
	return r.set.Finish(r.rec)
}

func (r *reader) plan(isRaw bool) (err error) {
	info, scales := r.parts[0].Root.First(BlockInfo).info()
	if len(info.Channels) == 0 {
		return errors.New("it describes no channels")
	}
	for i, channel := range info.Channels {
		c := &ingest.Column{Channel: channel, Gain: scales[i].factor}
		if isRaw {
			c.Gain *= scales[i].rawRange
		}
		r.all = append(r.all, c)
	}
	r.rec.Info, r.rec.Channels = info, nil
	if r.set, err = ingest.Plan(r.all, r.opts); err == nil {
		r.set.Exact = true
	}
	return err
}

// notARecording says where a sound file without samples belongs, since MNE's
// files of every kind end in .fif.
func notARecording(root *Block) error {
	remedy := "Load the recording itself, such as a _raw.fif, -epo.fif or -ave.fif."
	switch {
	case root.First(blockForward) != nil:
		remedy = "It holds a lead field: give it to `forward` as `path`."
	case root.First(blockCovariance) != nil:
		remedy = "It holds a covariance: give it to `covariance` as `path`."
	case root.First(blockEvents, blockAnnotations) != nil:
		remedy = "It holds events: give it as `events_file` to the `load` of their recording."
	case root.Transform(FrameHead, FrameMRI) != nil:
		remedy = "It aligns the head with the MRI: give it to `forward` as `trans`."
	}
	return recording.Ask("path", remedy, "this FIF file holds no raw data, epochs or averages")
}

func rawBlock(root *Block) *Block { return root.First(blockRaw, blockContinuous, blockShieldedRaw) }

// buffer is a run of samples, and where it goes.
type buffer struct {
	Tag
	format       binio.Format
	first, count int
}

// listBuffers sets the recording's length, and marks what the scanner skipped.
func (r *reader) listBuffers() (buffers []buffer, err error) {
	rec, stored := r.rec, 0
	for number, part := range r.parts {
		block := rawBlock(part.Root)
		if block == nil || len(part.Root.First(BlockInfo).All(tagChannel)) != len(r.all) {
			return nil, fmt.Errorf("part %d does not hold raw data of the same channels", number+1)
		} else if first := block.Tag(tagFirstSample).Int(); number == 0 {
			rec.FirstSample = first
		} else if first != rec.FirstSample+rec.Length {
			r.opts.Warn("part %d starts at sample %d, not %d; no filter or epoch crosses the join", number+1, first, rec.FirstSample+rec.Length)
			rec.Breaks = append(rec.Breaks, float64(rec.Length)/rec.Rate)
		}
		var skippedBuffers, skipped int
		for _, tag := range block.Tags {
			switch tag.Kind {
			case tagSkipBuffers:
				skippedBuffers += max(0, tag.Int())
			case tagSkipSamples:
				skipped += max(0, tag.Int())
			case tagBuffer:
				format, ok := tag.format()
				if !ok || tag.size%int64(format.Size*len(r.all)) != 0 {
					tag.fail("has %d bytes, which are no whole samples of %d channels", tag.size, len(r.all))
					return nil, part.Err
				}
				count := int(tag.size) / format.Size / len(r.all)
				if skipped += min(skippedBuffers, 1<<30) * count; rec.Length == 0 {
					rec.FirstSample += skipped
				} else if skipped > 0 {
					rec.Missing = append(rec.Missing, recording.Interval{From: float64(rec.Length) / rec.Rate, To: float64(rec.Length+skipped) / rec.Rate})
					rec.Length += min(skipped, 1<<40)
				}
				buffers = append(buffers, buffer{tag, format, rec.Length, count})
				rec.Length, stored, skippedBuffers, skipped = rec.Length+count, stored+count, 0, 0
			}
		}
	}
	if rec.Length > 1000*stored {
		return nil, fmt.Errorf("it skips %d samples and stores only %d", rec.Length-stored, stored)
	}
	return buffers, nil
}

func (r *reader) readRaw() error {
	buffers, err := r.listBuffers()
	if err != nil {
		return err
	}
	r.set.Allocate(r.rec.Length)
	for _, b := range buffers {
		for _, c := range r.set.Read {
			c.Format, c.Start = b.format, c.Index*b.format.Size
		}
		if err := r.set.ReadFrames(b.file.content, b.offset, b.format.Size*len(r.all), b.first, b.count); err != nil {
			return err
		}
	}
	return r.readAnnotations()
}
