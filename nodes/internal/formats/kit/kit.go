// Package kit reads the MEG files of KIT, Yokogawa and Ricoh systems.
package kit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// A file starts with a directory of its sections.
const (
	entrySize = 16

	sectionSystem      = 1
	sectionChannels    = 4
	sectionCalibration = 5
	sectionAmplifier   = 7
	sectionAcquisition = 8
	sectionSamples     = 9
	sectionMarkers     = 12
	sectionPoints      = 26
)

// Types of channels; a reference sensor has that bit set too.
const (
	magnetometer     = 1
	axialGradiometer = 2
	reference        = 0x100
	trigger          = -1
	eeg              = -2
	ecg              = -3
)

// Sniff reports whether a file starts with a directory that lists itself.
func Sniff(head []byte) bool {
	entry := binio.Block(head)
	return entry.Int(4, 4) == entrySize && entry.Int(12, 4) > sectionSamples && entry.Int(12, 4) <= 256 && entry.Int(0, 4) < 4096
}

type section struct {
	offset      int64
	size, count int
}

// reader keeps the first error, and gives zeros after it.
type reader struct {
	file      *binio.File
	directory binio.Block
	err       error
}

func newReader(file *binio.File) *reader {
	r := &reader{file: file}
	if first := r.read(0, entrySize, "the directory"); Sniff(first) {
		r.directory = r.read(0, entrySize*first.Int(12, 4), "the directory")
	} else {
		r.err = errors.New("it is not a KIT file")
	}
	return r
}

func (r *reader) read(offset int64, n int, what string) (block binio.Block) {
	if r.err == nil {
		block, r.err = binio.Read(r.file, offset, int64(n), what)
	}
	return block
}

func (r *reader) section(index int) section {
	entry := r.directory.Cut(index*entrySize, entrySize)
	return section{int64(entry.Uint(0, 4)), entry.Int(4, 4), entry.Int(12, 4)}
}

// Read reads a continuous, averaged or epoched file. The head's position is
// taken from the file, or from what is given.
func Read(file *binio.File, head Head, opts recording.Options) (*recording.Recording, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	r := newReader(file)
	all, err := r.channels(decode)
	if err != nil {
		return nil, err
	}
	acquisition := r.read(r.section(sectionAcquisition).offset, 28, "the acquisition settings")
	rec, trials := &recording.Recording{Rate: acquisition.Float64(4), Length: acquisition.Int(16, 4)}, 0
	switch mode := acquisition.Int(0, 4); {
	case r.err != nil:
		return nil, r.err
	case mode == 2 || mode == 3: // an average, or its trials
		if trials = 1; mode == 3 {
			trials = acquisition.Int(24, 4)
		}
		rec.Length, rec.Start = binio.Product(acquisition.Int(12, 4), trials), -float64(acquisition.Int(16, 4))/rec.Rate
	case mode != 1:
		return nil, fmt.Errorf("its acquisition mode is %d, not continuous or epoched", mode)
	}
	offset, frame := r.section(sectionSamples).offset, len(all)*all[0].Format.Size
	if held := int((file.Size() - offset) / int64(frame)); rec.Length <= 0 || offset == 0 {
		return nil, recording.Ask("path", "If it is a marker file, give it as `mrk` to the `load` of its recording.", "it holds no samples")
	} else if held < rec.Length && held > 0 && trials == 0 {
		opts.Warn("the file is cut short: it holds %d of the %d samples that its header states; read those", held, rec.Length)
		rec.Length = held
	} else if err := binio.Check(file, offset, int64(binio.Product(rec.Length, frame)), "the samples"); err != nil {
		return nil, err
	}
	for range trials {
		rec.Trials = append(rec.Trials, recording.Event{})
	}
	if err := r.placeHead(&rec.Info, all, head, opts); err != nil {
		return nil, err
	}
	set, err := ingest.Plan(all, opts)
	if err != nil {
		return nil, err
	}
	set.Exact = true
	set.Allocate(rec.Length)
	if err := set.ReadFrames(file, offset, frame, 0, rec.Length); err != nil {
		return nil, err
	}
	return set.Finish(rec)
}

// amplifierGain multiplies the stages, whose bits depend on the electronics.
func amplifierGain(settings, electronics int) float64 {
	stage := func(shift, mask int) float64 { return []float64{1, 2, 5, 10, 20, 50, 100, 200}[settings>>shift&mask] }
	if electronics >= 100 {
		return stage(12, 7) * stage(24, 7) * stage(28, 7)
	}
	return stage(11, 3) * stage(0, 7)
}

func (r *reader) channels(decode func([]byte) string) (all []*ingest.Column, err error) {
	system := r.read(r.section(sectionSystem).offset, 736, "the system's description")
	version, revision, count := system.Int(0, 4), system.Int(4, 4), system.Int(268, 4)
	span, converter := system.Float64(716), system.From(724)
	if version == 2 && revision == 3 {
		span, converter = float64(system.Int(716, 4)), system.From(720)
	}
	format, bits, list := binio.Int(converter.Int(4, 4)/8), converter.Int(8, 4), r.section(sectionChannels)
	switch {
	case r.err != nil:
		return nil, r.err
	case version < 2 || version == 2 && revision < 3:
		return nil, fmt.Errorf("its version V%dR%03d does not state the converter's range; save it again with a current MEG Laboratory", version, revision)
	case count < 1 || list.size < 4 || format.Size != 2 && format.Size != 4:
		return nil, fmt.Errorf("it states %d channels of %d bits; a marker file goes into `mrk`", count, 8*format.Size)
	}
	entries := r.read(list.offset, binio.Product(count, list.size), "the channels")
	calibration := r.read(r.section(sectionCalibration).offset, 16*count, "the calibration")
	gain := amplifierGain(r.read(r.section(sectionAmplifier).offset, 4, "the amplifier's settings").Uint(0, 4), system.Int(564, 4))
	volts, numbers := math.Ldexp(span, -bits), map[string]int{}
	for i := 0; i < count && r.err == nil; i++ {
		entry := entries.Cut(i*list.size, list.size)
		c, kind := &ingest.Column{Format: format, Start: i * format.Size, Gain: volts}, entry.Int(0, 4)
		if kind == 0 && system.Int(8, 4) == 52 && i < 160 { // that system leaves its references untyped
			kind = reference | magnetometer
		}
		if all = append(all, c); kind > 0 {
			c.Channel, c.Gain = sensor(entry, kind, decode), volts/gain*calibration.Float64(16*i+8)
			c.Name = cmp.Or(c.Name, fmt.Sprintf("MEG %03d", i+1))
			continue
		}
		prefix, name, own := "MISC", entry.Text(12, 32), 0.0
		// Many sites wire their triggers to inputs that are not typed as such.
		switch c.Type, c.Unit, c.Line = recording.Misc, "V", kind != eeg && kind != ecg; kind {
		case 0:
			name = nil
		case trigger:
			prefix = "TRIGGER"
		case eeg:
			prefix, c.Type, name, own = "EEG", recording.EEG, entry.Text(12, 8), entry.Float64(26)
		case ecg:
			prefix, c.Type, own = "ECG", recording.ECG, entry.Float64(52)
		}
		// The electrodes' own gain is stated for a converter of 14 bits.
		c.Gain, c.Name = cmp.Or(math.Ldexp(own, 14-bits), volts), decode(name)
		if numbers[prefix]++; c.Name == "" || c.Name == "EEG" {
			c.Name = prefix + " " + strconv.Itoa(1000 + numbers[prefix])[1:]
		}
	}
	return all, r.err
}

// fromScanner turns x to the front and y to the left into x to the right and
// y to the front.
func fromScanner(p []float64) []float64 { return []float64{-p[1], p[0], p[2]} }

func pointAt(b binio.Block, at int) []float64 {
	return []float64{b.Float64(at), b.Float64(at + 8), b.Float64(at + 16)}
}

func sensor(entry binio.Block, kind int, decode func([]byte) string) recording.Channel {
	coils := map[int]int{magnetometer: 2000, axialGradiometer: 6001, reference | magnetometer: 6002}
	channel := recording.Channel{Type: recording.Mag, Unit: "T", Coil: coils[kind]}
	if kind&reference != 0 {
		channel.Type = recording.RefMEG
	} else if kind <= axialGradiometer {
		channel.Name = decode(entry.Text(60, 6))
	}
	normal := recording.Vec(fromScanner(recording.Spherical(1, entry.Float64(28), entry.Float64(36))))
	if position := fromScanner(pointAt(entry, 4)); recording.IsPosition(position) && r3.Norm(normal) > 0 {
		// The coils are round, so any axis across the normal will do.
		across := r3.Vec{X: 1}
		if math.Abs(normal.X) > 0.7 {
			across = r3.Vec{Y: 1}
		}
		ey := r3.Unit(r3.Cross(normal, across))
		ex := r3.Cross(ey, normal)
		channel.Position, channel.Frame = position, []float64{ex.X, ex.Y, ex.Z, ey.X, ey.Y, ey.Z, normal.X, normal.Y, normal.Z}
	}
	return channel
}
