// Package positions reads files of sensor positions.
package positions

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Set is the content of a file, in metres, with x to the right and y to the
// front. If the file has the nasion and both ears, it is in head coordinates.
type Set struct {
	// Channels are in the file's order. Each has a Name, a Position unless the
	// file leaves it out, and a Type if the file gives one.
	Channels []recording.Channel
	// Points holds the landmarks and the head's shape.
	Points []recording.Point
	// Flat is true of a drawing (.lout), which was laid over a sphere. Its
	// positions serve for maps, and for nothing that needs true distances.
	Flat bool
}

// ReadFile reads .elc, .sfp, .locs, .ced, .hpts, BESA's .elp, .lout, FieldTrip's .mat, or
// a table of names with x, y, z or theta, phi. Of the options it uses Encoding, Decimal and Warn.
func ReadFile(path string, opts recording.Options) (*Set, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	opts.Name = filepath.Base(path)
	return Read(raw, opts)
}

// Read is ReadFile for a file's content, from which it finds the format.
func Read(raw []byte, opts recording.Options) (*Set, error) {
	s := &Set{}
	if err := s.parse(raw, opts); err != nil {
		return nil, err
	}
	var all [][]float64
	for i := range s.Channels {
		if !recording.IsPosition(s.Channels[i].Position) {
			s.Channels[i].Position = nil
		}
		all = append(all, s.Channels[i].Position)
	}
	recording.ToMetres(all)
	if s.takeLandmarks(); len(s.Channels) == 0 {
		return nil, errors.New("it lists no sensors")
	}
	seen := map[string]bool{}
	for _, channel := range s.Channels {
		if seen[channel.Name] {
			return nil, fmt.Errorf("it lists %q twice", channel.Name)
		}
		seen[channel.Name] = true
	}
	if !s.Flat {
		CheckHead(s.Channels, opts.Warn)
	}
	return s, nil
}

func (s *Set) parse(raw []byte, opts recording.Options) error {
	if matfile.Sniff(raw) {
		return s.parseMATLAB(raw)
	} else if !delimited.IsWorkbook(raw) {
		text, err := delimited.Decode(raw, opts)
		if err != nil {
			return err
		}
		if known, err := s.parseLines(text, strings.ToLower(filepath.Ext(opts.Name))); known {
			return err
		}
	}
	table, err := delimited.Read(raw, opts)
	if err != nil {
		return err
	}
	return s.parseTable(table)
}

func (s *Set) add(name string, position []float64) {
	s.Channels = append(s.Channels, recording.Channel{Name: name, Position: position})
}

// pointKinds lists the names of points that are no sensors.
var pointKinds = map[string]string{
	"nasion": "nasion", "nas": "nasion", "fidnz": "nasion", "lpa": "lpa", "fidt9": "lpa", "rpa": "rpa", "fidt10": "rpa", "headshape": "shape",
	"hpi coil": "hpi",
}

// takeLandmarks moves them from the channels to the points, and everything
// into the frame that they span.
func (s *Set) takeLandmarks() {
	landmarks := map[string][]float64{}
	s.Channels = slices.DeleteFunc(s.Channels, func(c recording.Channel) bool {
		kind := pointKinds[strings.ToLower(c.Name)]
		if kind != "" && c.Position != nil {
			landmarks[kind], s.Points = c.Position, append(s.Points, recording.Point{Kind: kind, Position: [3]float64(c.Position)})
		}
		return kind != ""
	})
	// Nz is both a landmark and a site.
	if at := slices.IndexFunc(s.Channels, func(c recording.Channel) bool { return strings.EqualFold(c.Name, "Nz") && c.Position != nil }); at >= 0 && landmarks["nasion"] == nil {
		landmarks["nasion"] = s.Channels[at].Position
		s.Points = append(s.Points, recording.Point{Kind: "nasion", Position: [3]float64(landmarks["nasion"])})
	}
	if landmarks["nasion"] == nil || landmarks["lpa"] == nil || landmarks["rpa"] == nil {
		return
	}
	toHead := recording.HeadFrame(landmarks["nasion"], landmarks["lpa"], landmarks["rpa"])
	if toHead == nil {
		return
	}
	for i, channel := range s.Channels {
		if channel.Position != nil {
			s.Channels[i].Position = toHead(channel.Position)
		}
	}
	for i, point := range s.Points {
		s.Points[i].Position = [3]float64(toHead(point.Position[:]))
	}
}

func (s *Set) parseTable(table *delimited.Table) error {
	read := func(names ...string) (columns [][]float64, err error) {
		for _, name := range names {
			at := table.Find(name)
			if at < 0 {
				return nil, nil
			}
			values, err := table.Numbers(at)
			if err != nil {
				return nil, err
			}
			columns = append(columns, values)
		}
		return columns, nil
	}
	xyz, err := read("x", "y", "z")
	var angles [][]float64
	if xyz == nil && err == nil {
		angles, err = read("theta", "phi")
	}
	// EEGLAB's .ced has polar columns, and beside them an X that points to the nose.
	polar, polarErr := read("theta", "radius")
	isCED := polar != nil && table.Find("phi") < 0 || table.Find("sph_theta") >= 0
	if isCED {
		err = cmp.Or(err, polarErr)
	}
	name, kind := table.Find("name", "label", "labels", "site", "channel", "electrode"), table.Find("type")
	if err != nil {
		return err
	} else if xyz == nil && angles == nil && name < 0 {
		return fmt.Errorf("its columns are %s, but positions need a name with x, y, z or with theta, phi", recording.Some(table.Names()))
	}
	for i, row := range table.Rows {
		channel := recording.Channel{Name: row.Cells[max(name, 0)]}
		if isCED && xyz != nil {
			channel.Position = []float64{-xyz[1][i], xyz[0][i], xyz[2][i]}
		} else if isCED && polar != nil {
			channel.Position = fromPolar(polar[0][i], polar[1][i])
		} else if xyz != nil {
			channel.Position = []float64{xyz[0][i], xyz[1][i], xyz[2][i]}
		} else if angles != nil {
			channel.Position = recording.Spherical(1, angles[0][i], angles[1][i])
		}
		if kind >= 0 {
			channel.Type = recording.ParseType(row.Cells[kind])
		}
		s.Channels = append(s.Channels, channel)
	}
	return nil
}
