package source

import (
	"github.com/gyrus/gyrus/nodes/internal/formats/curry"
	"github.com/gyrus/gyrus/nodes/internal/formats/egi"
	"github.com/gyrus/gyrus/nodes/internal/formats/nihon"
	"github.com/gyrus/gyrus/nodes/internal/formats/xdf"

	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/brainvision"
	"github.com/gyrus/gyrus/nodes/internal/formats/cnt"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/edf"
	"github.com/gyrus/gyrus/nodes/internal/formats/eeglab"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/formats/gdf"
	"github.com/gyrus/gyrus/nodes/internal/formats/headerless"
	"github.com/gyrus/gyrus/nodes/internal/formats/kit"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// The formats that have arguments of their own.
const (
	formatMATLAB    = "MATLAB"
	formatNumPy     = "NumPy"
	formatTable     = "CSV"
	formatKIT       = "KIT"
	formatNeuroscan = "Neuroscan"
	formatFieldTrip = "FieldTrip"
	formatMFF       = "EGI MFF"
	formatEGI       = "EGI simple binary"
	formatXDF       = "XDF"
)

// request is how to read one file.
type request struct {
	recording.Options
	layout   headerless.Layout
	head     kit.Head
	points   []recording.Point
	stream   xdf.Choice
	category string
	// Reading sets the format's name, lists the variables of a file of arrays,
	// and completes the layout.
	format    string
	variables []string
}

type format struct {
	name  string
	sniff func(head []byte) bool
	read  func(*request, *binio.File) (*recording.Recording, error)
	// openCompanions opens the other files that read would.
	openCompanions func(*binio.File, recording.Options)
}

func plain(read func(*binio.File, recording.Options) (*recording.Recording, error)) func(*request, *binio.File) (*recording.Recording, error) {
	return func(q *request, file *binio.File) (*recording.Recording, error) { return read(file, q.Options) }
}

// formats lists those with a firm signature first.
func formats() []format {
	return []format{
		{"FIF", fif.Sniff, plain(fif.Read), fif.OpenCompanions},
		{"GDF", gdf.Sniff, plain(gdf.Read), nil},
		{formatMATLAB, matfile.Sniff, (*request).readMATLAB, openEEGLABSamples},
		{formatNumPy, npy.Sniff, (*request).readArray, nil},
		{formatNumPy, npy.SniffArchive, (*request).readArchive, nil},
		{formatNeuroscan, cnt.Sniff, plain(cnt.Read), nil},
		{formatXDF, xdf.Sniff, (*request).readXDF, nil},
		{"Nihon Kohden", nihon.Sniff, plain(nihon.Read), nihon.OpenCompanions},
		{"EDF or BDF", edf.Sniff, plain(edf.Read), nil},
		{formatKIT, kit.Sniff, func(q *request, file *binio.File) (*recording.Recording, error) {
			return kit.Read(file, q.head, q.Options)
		}, nil},
		{formatEGI, egi.SniffRaw, (*request).readEGI, nil},
		{"BrainVision", brainvision.Sniff, plain(brainvision.Read), brainvision.OpenCompanions},
		{formatTable, func(head []byte) bool { return delimited.IsWorkbook(head) || delimited.Peek(head) != "" }, (*request).readTable, nil},
	}
}

var headerOfPart = map[string]string{
	".eeg": "the .vhdr file beside it", ".vmrk": "the .vhdr file beside it", ".fdt": "the .set file beside it", ".21e": "the .EEG file beside it",
	".meg4": "the .ds folder that holds it", ".res4": "the .ds folder that holds it",
}

// formatOfExtension keeps a damaged file that holds text from passing for a table.
var formatOfExtension = map[string]string{
	".edf": "EDF", ".bdf": "BDF", ".gdf": "GDF", ".fif": "FIF", ".vhdr": "BrainVision", ".ahdr": "BrainVision", ".set": "EEGLAB",
	".mat": formatMATLAB, ".npy": formatNumPy, ".npz": formatNumPy, ".con": formatKIT, ".sqd": formatKIT, ".cnt": formatNeuroscan, ".xdf": formatXDF,
}

// findFormat goes by a file's first bytes, or where it has no signature by its name.
func findFormat(file *binio.File, opts recording.Options) (format, error) {
	name := opts.Name
	head, err := binio.Read(file, 0, min(4096, file.Size()), "the header")
	all := formats()
	at := slices.IndexFunc(all, func(f format) bool { return f.sniff(head) })
	extension := strings.ToLower(filepath.Ext(name))
	header, named := headerOfPart[extension], formatOfExtension[extension]
	signed := at >= 0 && all[at].name != formatTable
	foreign := findForeign(opts, head, signed)
	if strings.HasPrefix(name, "signal") && extension == ".bin" {
		header = "the .mff folder that holds it"
	}
	switch {
	case err != nil:
		return format{}, err
	case len(head) == 0:
		return format{}, errors.New("the file is empty")
	case !signed && curry.Claims(opts):
		return format{name: "Curry", read: plain(curry.Read), openCompanions: curry.OpenCompanions}, nil
	case foreign != nil:
		return format{}, foreign
	case header != "" && !signed:
		return format{}, recording.Ask("path", "Load "+header+".", "it is only one part of a recording")
	case named != "" && at >= 0 && all[at].name == formatTable:
		return format{}, fmt.Errorf("its name says %s, but its content is not: it starts with %.20q", named, []byte(head))
	case at < 0:
		return format{}, fmt.Errorf("its format is not known: it starts with %.12q", []byte(head))
	}
	return all[at], nil
}

func (q *request) readFile(path string) (*recording.Recording, error) {
	if isRecordingFolder(path) {
		return q.readFolder(path)
	}
	beside := &folder{dir: filepath.Dir(path)}
	defer beside.close()
	q.Name, q.Open = filepath.Base(path), beside.open
	return q.read()
}

func (q *request) read() (*recording.Recording, error) {
	file, err := q.Open(q.Name)
	if err != nil {
		return nil, err
	}
	found, err := findFormat(file, q.Options)
	if err != nil {
		return nil, err
	}
	q.format = found.name
	return found.read(q, file)
}

// withCompanions lists a file and those that it names. Whatever is wrong with
// them is reported when they are read.
func withCompanions(path string, opts recording.Options) []string {
	beside := &folder{dir: filepath.Dir(path)}
	defer beside.close()
	opts.Name, opts.Open, opts.Warn = filepath.Base(path), beside.open, func(string, ...any) {}
	file, err := beside.open(opts.Name)
	if err != nil {
		return []string{path}
	}
	// A MAT file is slow to parse, and names no other unless there is one to name.
	if found, err := findFormat(file, opts); err == nil && found.openCompanions != nil && (found.name != formatMATLAB || holdsSampleFiles(beside.dir)) {
		found.openCompanions(file, opts)
	}
	var paths []string
	for _, opened := range beside.files {
		if !slices.Contains(paths, opened.Name()) {
			paths = append(paths, opened.Name())
		}
	}
	return append(paths, beside.unfetched...)
}

func holdsSampleFiles(dir string) bool {
	entries, err := os.ReadDir(dir)
	return err != nil || slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return slices.Contains([]string{".fdt", ".dat"}, strings.ToLower(filepath.Ext(entry.Name())))
	})
}

func openEEGLABSamples(file *binio.File, opts recording.Options) {
	if variables, err := matfile.Read(file); err == nil {
		eeglab.OpenCompanions(eeglab.Find(variables), opts)
	}
}
