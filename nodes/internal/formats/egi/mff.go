package egi

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/xmltree"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var signalName = regexp.MustCompile(`(?i)^signal(\d+)\.bin$`)

// HoldsMFF reports whether the files of a folder are those of a recording.
func HoldsMFF(members []string) bool {
	return slices.Contains(members, "info.xml") && (slices.ContainsFunc(members, signalName.MatchString) || slices.Contains(members, "epochs.xml"))
}

type mff struct {
	opts     recording.Options
	category string
	rec      *recording.Recording
	// signals has the EEG first.
	signals []*signal
	// tick is the unit of the file's times, in seconds.
	tick float64
}

// document reads an XML file, or gives nil if it is not there.
func (m *mff) document(name string) (*xmltree.Node, error) {
	found, raw, err := m.opts.Optional(name)
	if found == "" || err != nil {
		return nil, err
	}
	root, err := xmltree.Parse(raw)
	return root, recording.InFile(name, err)
}

func (m *mff) columns() (all []*ingest.Column) {
	for _, s := range m.signals {
		all = append(all, s.columns...)
	}
	return all
}

// ReadMFF reads a folder. Segments and averages are epochs, of one category if it is named.
func ReadMFF(category string, opts recording.Options) (*recording.Recording, error) {
	m := &mff{opts: opts, category: category, rec: &recording.Recording{}}
	if err := m.openSignals(); err != nil {
		return nil, err
	}
	stretches, err := m.layOut()
	if err != nil {
		return nil, err
	}
	set, err := ingest.Plan(m.columns(), opts)
	if err != nil {
		return nil, err
	}
	set.Allocate(m.rec.Length)
	for _, s := range m.signals {
		wanted := slices.DeleteFunc(slices.Clone(s.columns), func(c *ingest.Column) bool { return c.Data == nil })
		for _, e := range stretches {
			if err := s.read(set, wanted, e); err != nil {
				return nil, recording.InFile(s.name, err)
			}
		}
	}
	return set.Finish(m.rec)
}

func (m *mff) layOut() ([]stretch, error) {
	stretches, err := m.readStretches()
	categories, categoriesErr := m.document("categories.xml")
	switch err = cmp.Or(err, categoriesErr); {
	case err != nil:
		return nil, err
	case categories.First("cat", "segments", "seg") != nil:
		segments, err := m.listSegments(categories, stretches)
		if err != nil {
			return nil, err
		}
		return m.placeTrials(segments)
	case m.category != "":
		return nil, recording.Ask("category", "Leave it out.", "the recording is continuous, and has no categories")
	}
	return stretches, cmp.Or(m.placeStretches(stretches), m.readEvents())
}

func (m *mff) openSignals() error {
	hasEEG := false
	for _, name := range m.opts.Members {
		match := signalName.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		infoName := "info" + match[1] + ".xml"
		info, err := m.document(infoName)
		if err != nil {
			return err
		}
		kind := info.First("generalInformation", "fileDataType")
		isEEG := !hasEEG && (kind.First("EEG") != nil || info == nil && match[1] == "1")
		if !isEEG && kind.First("PNSData") == nil {
			m.opts.Warn("%s holds neither the EEG nor physiological channels, and was left out", name)
			continue
		}
		s := &signal{name: name}
		if s.file, err = m.opts.Open(name); err != nil {
			return err
		} else if err := s.listBlocks(); err != nil {
			return recording.InFile(name, err)
		}
		if isEEG {
			hasEEG, m.signals, err = true, slices.Insert(m.signals, 0, s), m.describeEEG(s)
		} else {
			m.signals, err = append(m.signals, s), m.describePhysiology(s)
		}
		if err = cmp.Or(err, recording.InFile(infoName, s.calibrate(info))); err != nil {
			return err
		}
	}
	if !hasEEG {
		return &recording.MissingError{Tried: []string{"signal1.bin"}}
	}
	eeg := m.signals[0]
	m.rec.Rate = float64(eeg.rate)
	m.signals = slices.DeleteFunc(m.signals, func(s *signal) bool {
		// Only the last block of either may be short.
		shared := min(len(s.blocks), len(eeg.blocks)) - 1
		apart := s.rate != eeg.rate || !slices.EqualFunc(s.blocks[:shared], eeg.blocks[:shared], func(a, b block) bool { return a.samples == b.samples })
		if apart {
			m.opts.Warn("the channels of %s are not sampled together with the EEG, and were left out", s.name)
		}
		return apart
	})
	return nil
}
