// Package nihon reads the recordings of Nihon Kohden's EEG systems.
package nihon

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var signature = regexp.MustCompile(`^(EEG-\d{4}[A-Z ]|QI-403A  |DAE-2100D) V\d\d\.\d\d`)

// Sniff reports whether a file's first bytes are those of any file of a recording.
func Sniff(head []byte) bool { return signature.Match(head) }

func stemOf(opts recording.Options) string { return strings.TrimSuffix(opts.Name, path.Ext(opts.Name)) }

// OpenCompanions opens the files of names and of events.
func OpenCompanions(_ *binio.File, opts recording.Options) {
	_, _ = opts.Open(stemOf(opts) + ".21E")
	_, _ = opts.Open(stemOf(opts) + ".LOG")
}

// The table of blocks, in all files, and the size of an entry in it and in a block.
const blockCount, blockTable, entrySize = 0x91, 0x92, 20

// block is samples without a pause. A frame has a word for each electrode, and one of marks.
type block struct {
	offset        int64
	rate, samples int
	electrodes    []int
}

func (b block) frameSize() int { return 2 * (len(b.electrodes) + 1) }

// fields reads numbers at any place, and keeps the first error.
type fields struct {
	file *binio.File
	err  error
}

func (f *fields) at(offset, size int, what string) int {
	raw, err := binio.Read(f.file, int64(offset), int64(size), what)
	f.err = cmp.Or(f.err, err)
	return raw.Uint(0, size)
}

// block reads a block's electrodes, whose codes have size bytes, from a place on.
func (f *fields) block(address, list, count, size int) block {
	b := block{offset: int64(list + 10*count), rate: f.at(address+0x1A, 2, "a block's rate") & 0x3FFF}
	for i := 0; i < count && f.err == nil; i++ {
		b.electrodes = append(b.electrodes, f.at(list+10*i, size, "a block's electrodes"))
	}
	return b
}

func listBlocks(file *binio.File, warn func(string, ...any)) (blocks []block, err error) {
	f := &fields{file: file}
	var addresses []int
	for i := range f.at(blockCount, 1, "the number of blocks") {
		control := f.at(blockTable+i*entrySize, 4, "the table of blocks")
		for j := range f.at(control+17, 1, "a control block") {
			addresses = append(addresses, f.at(control+18+j*entrySize, 4, "a control block"))
		}
	}
	if f.err != nil || len(addresses) == 0 {
		return nil, cmp.Or(f.err, errors.New("it lists no blocks of samples"))
	}
	if head, _ := binio.Read(file, 0, 8, ""); string(head) == "EEG-1200" && f.at(0x3EE, 4, "the header") != 0 {
		return f.extendedBlock(addresses)
	}
	for _, address := range addresses {
		b := f.block(address, address+0x27, f.at(address+0x26, 1, "a block's header"), 1)
		stated := f.at(address+0x1C, 4, "a block's length") * b.rate / 10
		if f.err != nil && len(blocks) == 0 {
			return nil, f.err
		} else if last := len(blocks) - 1; f.err == nil && last >= 0 && b.offset < blocks[last].offset+int64(blocks[last].samples*blocks[last].frameSize()) {
			return nil, fmt.Errorf("the block at byte %d lies within the one before", address)
		}
		if b.samples = min(stated, int(max(0, file.Size()-b.offset))/b.frameSize()); f.err == nil {
			blocks = append(blocks, b)
		}
		if b.samples < stated || f.err != nil {
			warn("the file is cut short in the block at byte %d; read the samples that it holds", address)
			break
		}
	}
	return blocks, nil
}

// extendedBlock reads the layout of the EEG-1200, whose samples run to the file's end.
func (f *fields) extendedBlock(addresses []int) ([]block, error) {
	if len(addresses) > 1 {
		return nil, recording.Ask("path", "Export it as EDF from Neuroworkbench.", "it is an EEG-1200 recording in %d blocks, and only those in one are read", len(addresses))
	}
	const what = "the extended header"
	header := f.at(f.at(f.at(0x3EE, 4, what)+18, 4, what)+20, 4, what)
	b := f.block(addresses[0], header+72, f.at(header+68, 2, what), 2)
	b.samples = int(max(0, f.file.Size()-b.offset)) / b.frameSize()
	return []block{b}, f.err
}

// Read reads an .EEG file, with the .21E and .LOG beside it. Its blocks are
// joined, with a break between them.
func Read(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	if slices.Contains([]string{".pnt", ".log", ".cn2", ".cn3", ".cmt", ".11d", ".evt"}, strings.ToLower(path.Ext(opts.Name))) {
		return nil, recording.Ask("path", "Load the .EEG file beside it.", "it is only one part of a recording")
	}
	blocks, err := listBlocks(file, opts.Warn)
	if err != nil {
		return nil, err
	}
	first := blocks[0]
	rec := &recording.Recording{Rate: float64(first.rate)}
	for i, b := range blocks {
		if b.rate != first.rate || len(b.electrodes) == 0 || !slices.Equal(b.electrodes, first.electrodes) {
			return nil, recording.Ask("path", "Export each part as EDF from Neuroworkbench.", "block %d has %d channels at %d Hz, which are none, or not those of the first", i+1, len(b.electrodes), b.rate)
		}
		rec.Breaks, rec.Length = append(rec.Breaks, float64(rec.Length)/rec.Rate), rec.Length+b.samples
	}
	all, err := describe(first.electrodes, opts)
	if err != nil {
		return nil, err
	}
	set, err := ingest.Plan(all, opts)
	if err != nil {
		return nil, err
	}
	set.Allocate(rec.Length)
	done := 0
	for _, b := range blocks {
		if err := set.ReadFrames(file, b.offset, b.frameSize(), done, b.samples); err != nil {
			return nil, err
		}
		done += b.samples
	}
	if rec.Events, err = readLog(opts); err != nil {
		return nil, err
	}
	return set.Finish(rec)
}
