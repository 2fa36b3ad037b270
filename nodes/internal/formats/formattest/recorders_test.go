package formattest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ctf"
	"github.com/gyrus/gyrus/nodes/internal/formats/curry"
	"github.com/gyrus/gyrus/nodes/internal/formats/egi"
	"github.com/gyrus/gyrus/nodes/internal/formats/fieldtrip"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/nihon"
	"github.com/gyrus/gyrus/nodes/internal/formats/xdf"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const fileSeparator = "\f\f\f\f"

// fuzzFolder fuzzes the files of a recording, joined in the order of their names.
func fuzzFolder(f *testing.F, main string, read reader, seeds ...specimen.Folder) {
	names := slices.Sorted(maps.Keys(seeds[0]))
	var joined [][]byte
	for _, seed := range seeds {
		var parts [][]byte
		for _, name := range names {
			parts = append(parts, seed[name])
		}
		joined = append(joined, bytes.Join(parts, []byte(fileSeparator)))
	}
	fuzz(f, func(file *binio.File, _ recording.Options) (*recording.Recording, error) {
		raw, _ := io.ReadAll(file)
		files := specimen.Folder{}
		for i, part := range bytes.SplitN(raw, []byte(fileSeparator), len(names)) {
			if len(part) > 0 {
				files[names[i]] = part
			}
		}
		opts := options(files)
		opts.Name, opts.Members = main, slices.Sorted(maps.Keys(files))
		return read(binio.FromBytes(files[main]), opts)
	}, joined...)
}

func FuzzCTF(f *testing.F) {
	var seeds []specimen.Folder
	for _, c := range []specimen.CTF{{Clock: func(i int) int { return 1200 * (i + 1) }}, {BeforeTrigger: 1}, {Averaged: 9}} {
		c.Gradiometers, c.Trials, c.Samples = 1, 2, 4
		files := c.Files()
		files["MarkerFile.mrk"], files["ClassFile.cls"] = specimen.CTFList("go", "1 +0.1"), specimen.CTFList("left", "+0")
		files["BadChannels"], files["bad.segments"], files["a.pos"] = []byte("MLC00\n"), []byte("1 0 0.1\n"), []byte("1 Cz 1 2 3\n")
		seeds = append(seeds, files)
	}
	fuzzFolder(f, "a.ds", func(_ *binio.File, opts recording.Options) (*recording.Recording, error) { return ctf.Read(opts) }, seeds...)
}

func FuzzMFF(f *testing.F) {
	segments := specimen.MFF{Electrodes: 2, Epochs: [][2]int{{0, 1}, {4, 1}}, BlockSamples: 4, ECG: true}.Files()
	segments["categories.xml"] = specimen.Categories("a", `><name>Average</name><channelStatus><channels signalBin="1" exclusion="badChannels">1</channels></channelStatus>`, "b", ">")
	fuzzFolder(f, "a.mff", func(_ *binio.File, opts recording.Options) (*recording.Recording, error) {
		return egi.ReadMFF("", opts)
	},
		segments, specimen.MFF{Electrodes: 2, Epochs: [][2]int{{0, 2}, {12, 1}}, BlockSamples: 4, ECG: true}.Files())
}

func FuzzEGIRaw(f *testing.F) {
	fuzz(f, egi.ReadRaw, specimen.EGIRaw(2), specimen.EGIRaw(5), specimen.EGIRaw(6))
}

func FuzzXDF(f *testing.F) {
	file := NewXDF().Stream(1, "amp", "EEG", "int16", 10).Stream(2, "task", "Markers", "string", 0).Stream(3, "box", "Markers", "int32", 0).
		Offset(1, 1, 5).Samples(1, 0, 1, 0, 0, 1.3, 1.4).Offset(1, 2, 5.1).Boundary().Marker(2, 6.2, "go").Marker(3, 6.3, int32(4)).Offset(1, 0.5, 90).Samples(1, 5, 0.6, 0.7)
	fuzz(f, func(file *binio.File, opts recording.Options) (*recording.Recording, error) {
		return xdf.Read(file, &xdf.Choice{}, opts)
	}, file)
}

func FuzzCurry(f *testing.F) {
	fuzzFolder(f, "a.dat", curry.Read, Curry(7, ""), Curry(7, "DataFormat = ASCII"), Curry(7, "DataSampOrder = CHAN\nNumTrials = 2\nNumSamples = 4"))
}

func FuzzNihonKohden(f *testing.F) {
	fuzzFolder(f, "a.EEG", nihon.Read, NihonKohden(2, false), NihonKohden(1, true))
}

func FuzzFieldTrip(f *testing.F) {
	var seeds [][]byte
	for _, data := range []*ndarray.Array{FieldTrip([2]int{-1, 3}, [2]int{-1, 3}), FieldTrip([2]int{0, 2}, [2]int{-1, 3})} {
		seeds = append(seeds, written(f, func(out io.Writer) error { return matfile.Write(out, data) }))
	}
	fuzz(f, func(file *binio.File, opts recording.Options) (*recording.Recording, error) {
		variables, err := matfile.Read(file)
		if paths := fieldtrip.Find(variables); len(paths) > 0 {
			return fieldtrip.Read(variables.Lookup(paths[0]), opts)
		}
		return nil, cmp.Or(err, errors.New("no structure"))
	}, seeds...)
}
