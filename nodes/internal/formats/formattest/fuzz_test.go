package formattest

import (
	"bytes"
	"flag"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gyrus/gyrus/nodes/internal/formats/bids"
	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/brainvision"
	"github.com/gyrus/gyrus/nodes/internal/formats/cnt"
	"github.com/gyrus/gyrus/nodes/internal/formats/edf"
	"github.com/gyrus/gyrus/nodes/internal/formats/eeglab"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/formats/gdf"
	"github.com/gyrus/gyrus/nodes/internal/formats/headerless"
	"github.com/gyrus/gyrus/nodes/internal/formats/kit"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
	"github.com/gyrus/gyrus/nodes/internal/formats/positions"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

type reader func(*binio.File, recording.Options) (*recording.Recording, error)

func options(companions map[string][]byte) recording.Options {
	return recording.Options{Name: "a.main", Warn: func(string, ...any) {}, Open: func(name string) (*binio.File, error) {
		if content, ok := companions[name]; ok {
			return binio.FromBytes(content), nil
		}
		return nil, fs.ErrNotExist
	}}
}

// consistent holds of whatever a reader accepts.
func consistent(t testing.TB, rec *recording.Recording, err error) {
	if err != nil {
		return
	} else if len(rec.Data) != len(rec.Channels) || len(rec.Channels) > 0 && !(rec.Rate > 0) || rec.Length%max(1, len(rec.Trials)) != 0 {
		t.Fatalf("%d rows, %d channels, %g Hz, %d samples, %d trials", len(rec.Data), len(rec.Channels), rec.Rate, rec.Length, len(rec.Trials))
	}
	for _, row := range rec.Data {
		if len(row) != rec.Length {
			t.Fatalf("a row has %d of %d samples", len(row), rec.Length)
		}
	}
}

var damages = flag.Int("damages", 200, "random damages to try on each seed")

// damage overwrites a few bytes, often with the extremes that upset sizes.
func damage(random *rand.Rand, seed []byte) []byte {
	content := bytes.Clone(seed)
	for range 1 + random.IntN(4) {
		fill := []string{"\x00", "\xff", "\xff\xff\xff\x7f", "\xff\xff\xff\xff\xff\xff\xff\xff", "9", "-", "\n", string([]byte{byte(random.IntN(256))}), string(rune(random.IntN(20)))}
		copy(content[random.IntN(len(content)):], fill[random.IntN(len(fill))])
	}
	if random.IntN(10) == 0 {
		return content[:random.IntN(len(content))]
	}
	return content
}

// fuzz seeds with good files, and tries seeded damages to them in any run.
func fuzz(f *testing.F, read reader, seeds ...[]byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for i, seed := range seeds {
		if _, err := read(binio.FromBytes(seed), options(nil)); err != nil {
			f.Fatalf("seed %d: %v", i, err)
		}
		for range *damages {
			rec, err := read(binio.FromBytes(damage(random, seed)), options(nil))
			consistent(f, rec, err)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		rec, err := read(binio.FromBytes(content), options(nil))
		consistent(t, rec, err)
	})
}

func made(f *testing.F, names ...string) (seeds [][]byte) {
	for _, name := range names {
		content, err := os.ReadFile(Path(name))
		if err != nil {
			f.Fatal(err)
		}
		seeds = append(seeds, content)
	}
	return seeds
}

func written(f *testing.F, write func(io.Writer) error) []byte {
	var file bytes.Buffer
	if err := write(&file); err != nil {
		f.Fatal(err)
	}
	return file.Bytes()
}

func FuzzEDF(f *testing.F) {
	signals := []Signal{{Name: "Cz", Samples: []int{1, 2, 3, 4}}, {Name: "Status", Samples: []int{0, 1}}}
	fuzz(f, edf.Read, EDF{Records: 2, Signals: signals, Annotations: []string{"+0\x14\x14", "+3\x14\x14\x00+3.5\x151\x14go\x14"}}.Bytes(), EDF{BDF: true, Records: 1, Signals: signals}.Bytes())
}

func FuzzGDF(f *testing.F) { fuzz(f, gdf.Read, GDF([]int16{1, 2, -32768, 4})) }

func FuzzCNT(f *testing.F) {
	fuzz(f, cnt.Read, CNT([]int16{1, 2, 3, 4}, 0, 1), CNT([]int32{1, 2, 3}, 3, 2), BlockedCNT(make([]int16, 32)))
}

func FuzzKIT(f *testing.F) {
	fuzz(f, func(file *binio.File, opts recording.Options) (*recording.Recording, error) {
		raw, _ := io.ReadAll(file)
		markers, _ := kit.ReadMarkers(raw, opts)
		_, _ = kit.ReadPoints(raw, opts)
		return kit.Read(file, kit.Head{Shape: markers}, opts)
	}, KIT([][3]int16{{1, 0, 0}, {2, 5, 0}, {3, 0, 0}}))
}

func FuzzFIF(f *testing.F) {
	rec := &recording.Recording{Rate: 2, Length: 4, Data: [][]float32{{1, 2, 3, 4}}, Events: []recording.Event{{Onset: 1, Label: "go"}}, Trials: []recording.Event{{Label: "a"}}}
	rec.Channels, rec.Points = []recording.Channel{{Name: "Cz", Type: "eeg", Unit: "V", Bad: true}}, []recording.Point{{Kind: "lpa"}}
	rec.Projectors = []recording.Projector{{Name: "p", Channels: []string{"Cz"}, Vectors: [][]float64{{1}}}}
	rec.Channels, rec.Data = append(rec.Channels, recording.Channel{Name: "M", Type: "mag", Coil: 3<<16 | 5001}), append(rec.Data, rec.Data[0])
	rec.Compensation = &recording.Compensation{References: rec.Channels[:1], Channels: []string{"M"}, Weights: [][]float64{{1}}}
	fuzz(f, fif.Read, append(made(f, "trials-ave.fif.gz"),
		written(f, func(out io.Writer) error { return fif.WriteRaw(out, rec, fif.Part{To: 4}) }),
		written(f, func(out io.Writer) error {
			return fif.WriteEpochs(out, rec, []string{"a"}, func(int) []float32 { return slices.Concat(rec.Data...) })
		}))...)
}

// FuzzBrainVision joins the three files with form feeds.
func FuzzBrainVision(f *testing.F) {
	text := strings.NewReplacer("BINARY", "ASCII", "MULTIPLEXED", "VECTORIZED").Replace(Header) + "[Coordinates]\nCh1=1,0,0\n"
	fuzz(f, func(file *binio.File, _ recording.Options) (*recording.Recording, error) {
		raw, _ := io.ReadAll(file)
		parts := append(bytes.SplitN(raw, []byte("\f"), 3), nil, nil)
		return brainvision.Read(binio.FromBytes(parts[0]), options(map[string][]byte{"a.vmrk": parts[1], "a.eeg": parts[2]}))
	}, append([]byte(Header+"\f"+Markers+"\f"), Samples()...), []byte(text+"\f"+Markers+"\f1 2\n3 4\n"))
}

func arrays(read func(*binio.File) (*ndarray.Array, error)) reader {
	return func(file *binio.File, opts recording.Options) (*recording.Recording, error) {
		variables, err := read(file)
		if err != nil {
			return nil, err
		} else if set := eeglab.Find(variables); set != nil {
			return eeglab.Read(set, opts)
		}
		return headerless.FromArrays(variables, &headerless.Layout{Rate: "10"}, opts)
	}
}

func FuzzMAT5(f *testing.F) {
	// Compression hides the structure from the fuzzer, so add plain copies.
	seeds := made(f, "trials5.mat")
	for _, seed := range made(f, "trials5.mat", "epochs73.set") {
		variables, err := matfile.Read(binio.FromBytes(seed))
		if err != nil {
			f.Fatal(err)
		}
		seeds = append(seeds, written(f, func(out io.Writer) error { return matfile.Write(out, variables) }))
	}
	fuzz(f, arrays(matfile.Read), seeds...)
}

func FuzzFIFEvents(f *testing.F) {
	fuzz(f, func(file *binio.File, opts recording.Options) (*recording.Recording, error) {
		rec := &recording.Recording{Rate: 1}
		_, err := fif.ReadEvents(file, rec, opts)
		return rec, err
	}, made(f, "late-eve.fif", "late-annot.fif")...)
}

func FuzzMAT73(f *testing.F) { fuzz(f, arrays(matfile.Read), made(f, "trials73.mat", "flat73.set")...) }

func FuzzNumPy(f *testing.F) {
	fuzz(f, arrays(func(file *binio.File) (*ndarray.Array, error) {
		array, err := npy.Read(file)
		if err != nil {
			return npy.ReadArchive(file)
		}
		variables := ndarray.NewStruct()
		variables.Add("data", array)
		return variables, nil
	}), made(f, "trials.npz", "time_channel_trial.npy")...)
}

func readTable(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	raw, _ := io.ReadAll(file)
	table, err := headerless.ReadText(raw, opts)
	if err != nil {
		return nil, err
	}
	_, _ = bids.Events(table, "", opts.Warn)
	rec, err := headerless.FromTable(table, &headerless.Layout{}, opts)
	_, _ = headerless.FromTable(table, &headerless.Layout{Rate: "1", Axes: []string{"channel", "time"}}, opts)
	return rec, err
}

func FuzzDelimited(f *testing.F) {
	fuzz(f, readTable, []byte("Title\n\ntime;onset;marker\n0;1,5;0\n0,1;\"2\";7\n"), []byte("t Cz(uV)\r\n0 1e3\r\n0.1 nan\r\n"))
}

func FuzzHeadsets(f *testing.F) {
	fuzz(f, readTable, []byte(OpenBCI(12, true)), []byte(OpenBCI(12, false)), []byte(BrainFlow(12)), []byte(MindMonitor(12)))
}

func FuzzPositions(f *testing.F) {
	fuzz(f, func(file *binio.File, opts recording.Options) (*recording.Recording, error) {
		raw, _ := io.ReadAll(file)
		_, err := positions.Read(raw, opts)
		return &recording.Recording{}, err
	}, []byte("NumberPositions= 2\nPositions\n95 0 0\n0 95 0\nLabels\nT8\nFpz\n"), []byte("FidNz 9 0 0\nFidT9 0 7 0\nFidT10 0 -7 0\nT8 0 -9 0\n"),
		[]byte("1 90 0.5 T8\n"), []byte("EEG T8 90 0 1\nEEG Cz 0 0 1\nEEG Fpz 90 90 1\nEEG T7 -90 0 1\n"), []byte("cardinal 2 0 90 0\neeg Cz 0 0 90\n"),
		[]byte("labels\ttheta\tradius\nT8\t90\t0.5\n"), []byte("name,theta,phi\nT8,90,0\n"), []byte("-1 1 -1 1\n1 5 0 2 2 T8\n2 0 5 2 2 Fpz\n"))
}

func FuzzWorkbook(f *testing.F) {
	book := excelize.NewFile()
	for cell, value := range map[string]any{"A1": "time", "B1": "Cz", "A2": 0, "B2": 1, "A3": 0.1, "B3": 2} {
		if err := book.SetCellValue("Sheet1", cell, value); err != nil {
			f.Fatal(err)
		}
	}
	fuzz(f, readTable, written(f, func(out io.Writer) error { return book.Write(out) }))
}
