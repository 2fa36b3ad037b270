package source

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// foreignFormat is one that Gyrus knows, and does not read.
type foreignFormat struct {
	name string
	// start matches its first bytes, and names the names of its binary files and folders.
	start, names string
	remedy       string
}

func throughMNE(reader string) string {
	return "Convert it to FIF with MNE-Python: mne.io." + reader + "(...).save(\"NAME_raw.fif\")."
}

const (
	throughVendor = "Export it as EDF or BrainVision from the program that recorded it."
	noEEG         = "Gyrus is for EEG and MEG. If you need these samples, convert them to FIF with MNE-Python, or to CSV."
)

// These two keep a recording in a folder.
var (
	bti = foreignFormat{"a BTi (4D Neuroimaging) recording", "", `^[ce],rf|^hs_file$`, throughMNE("read_raw_bti")}
	mef = foreignFormat{"MEF", "", `\.(mefd?|tdat)$`, "Convert it to EDF or NumPy with pymef."}
)

var foreignFormats = []foreignFormat{
	{"ANT Neuro's format", `(?s)^(RIFF.{4}|RF64.{8})CNT `, `\.avr$`, "Export it as BrainVision from eego or ASA, or convert it to FIF with MNE-Python's read_raw_ant."},
	bti,
	{"Persyst", `(?im)^\[FileInfo\]`, `\.lay$`, throughMNE("read_raw_persyst")},
	{"Nicolet", `(?m)^elec_names=`, `\.(head|data)$`, throughMNE("read_raw_nicolet")},
	{"Nicolet (Nervus)", "", `\.e$`, throughVendor},
	{"SNIRF", "", `\.snirf$`, noEEG},
	{"an fNIRS recording", `(?m)^\[GeneralInfo\]`, `\.(nirs|wl1|wl2)$`, noEEG},
	{"an EyeLink recording", `^SR_RESEARCH|^\*\* CONVERTED FROM`, "", noEEG},
	{"NWB", "", `\.nwb$`, "Convert it to EDF or NumPy with PyNWB."},
	mef,
	{"Micromed", `^\* MICROMED`, `\.(trc|vwr)$`, throughVendor},
	{"Blackrock's format", `^(NEURAL(CD|SG|EV)|BRSMPGRP|BREVENTS)`, `\.(ns[1-9]|nev)$`, throughMNE("read_raw_nsx")},
	{"Neuralynx", `^#+ Neuralynx`, `\.ncs$`, throughMNE("read_raw_neuralynx")},
	{"Nexstim eXimia", "", `\.nxe$`, throughMNE("read_raw_eximia")},
	{"Neuroelectrics' NEDF", `^<nedf`, `\.nedf$`, throughMNE("read_raw_nedf")},
	{"a FIL OPM recording", "", `_meg\.bin$`, throughMNE("read_raw_fil")},
	{"KRISS's format", "", `\.kdf$`, "Convert it to FIF with Brainstorm."},
	{"ITAB's format", `^(FORMAT: ATB|\[HeaderType\])`, `\.mhd$`, "Read it with FieldTrip, and save the structure as .mat."},
	{"BESA's format", `^(BCF1|Npts=|BESA Generic Data)`, `\.(besa|foc|fsg)$`, "Export it as EDF from BESA."},
	{"BCI2000's format", `^(BCI2000V|HeaderLen)=`, "", "Export it as BrainVision or GDF with BCI2000's tools."},
	{"TMSi Poly5", `^POLY SAMPLE FILE`, `\.poly5$`, throughVendor},
	{"Natus XLTEK", "", `\.(erd|etc|stc)$`, throughVendor},
	{"Cadwell's format", "", `\.(ezdata|eas|flex)$`, throughVendor},
	{"Biopac AcqKnowledge", "", `\.acq$`, throughVendor},
	{"Spike2", `^..\(C\) CED`, `\.smrx?$`, throughVendor},
	{"a Plexon or Intan recording", `^PLEX`, `\.(plx|pl2|rhd|rhs)$`, "Convert it to EDF or NumPy with Neo."},
	{"Brainstorm's format", `^BSTBIN`, `\.bst$`, "Export it as EDF or FIF from Brainstorm."},
	{"Muse's own format", "", `\.muse$`, "Convert it to CSV with MusePlayer."},
	{"plain HDF5", `^.HDF\r\n`, "", "Save the samples as .npz or .mat."},
	{"XML", `^\s*<\?xml`, "", "Name the file or folder that holds the samples."},
	{"JSON", `^\s*(\[\s*)?\{\s*"`, "", "Name the file that holds the samples, or convert it to CSV."},
}

func (f foreignFormat) refuse() error {
	return recording.Ask("path", f.remedy, "this is %s, which Gyrus does not read", f.name)
}

func matches(pattern, text string) bool {
	return pattern != "" && regexp.MustCompile(pattern).MatchString(text)
}

// findForeign names a file's format, unless it has a signature that is known. Text
// goes by its content alone, since a table may have any name.
func findForeign(opts recording.Options, head []byte, known bool) error {
	if known {
		return nil
	}
	name, text := opts.Name, delimited.Peek(head)
	if stem, ok := strings.CutSuffix(strings.ToLower(name), ".dat"); ok && text == "" { // Persyst's samples
		if _, err := opts.Open(stem + ".lay"); err == nil {
			name = stem + ".lay"
		}
	}
	// Each byte becomes one character, so that a pattern can count them.
	start := make([]rune, min(len(head), 64))
	for i := range start {
		start[i] = rune(head[i])
	}
	for _, f := range foreignFormats {
		if text != "" && matches(f.start, text) || text == "" && (matches(f.start, string(start)) || matches(f.names, strings.ToLower(name))) {
			return f.refuse()
		}
	}
	return nil
}

// foreignFolder names the format of a folder that is one recording, or gives nil.
func foreignFolder(path string, members []string) error {
	switch name := strings.ToLower(filepath.Base(path)); {
	case len(members) == 0:
	case matches(`^sub-.*_meg$`, name), slices.ContainsFunc(members, func(member string) bool { return btiFile.MatchString(member) }):
		return bti.refuse()
	case matches(mef.names, name):
		return mef.refuse()
	}
	return nil
}

var btiFile = regexp.MustCompile(bti.names)
