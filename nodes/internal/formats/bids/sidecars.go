package bids

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/positions"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// settings holds what is used of the JSON sidecars. Any value may be "n/a".
type settings struct {
	SamplingFrequency, EEGReference                                       any
	EEGCoordinateSystem, EEGCoordinateUnits, IEEGCoordinateUnits          any
	AnatomicalLandmarkCoordinateSystem, AnatomicalLandmarkCoordinateUnits any
	AnatomicalLandmarkCoordinates                                         json.RawMessage
}

// update overrides the settings with those in a JSON file.
func (s *settings) update(raw []byte, opts recording.Options) error {
	text, err := delimited.Decode(raw, opts)
	if err != nil {
		return err
	}
	err = json.Unmarshal([]byte(text), s)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", 1+strings.Count(text[:syntax.Offset], "\n"), err)
	} else if err != nil {
		return errors.New("it is not a JSON object of names and values")
	}
	return nil
}

// Description is what the sidecars, but for the events, say of a recording.
type Description struct {
	// Channels may list a channel twice: with its type, and with its position.
	Channels []recording.Channel
	Points   []recording.Point
	// Rate is 0 if it is not stated.
	Rate             float64
	AverageReference bool
}

func inFile(path string, err error) error { return recording.InFile(filepath.Base(path), err) }

// Read reads the sidecars.
func (s Sidecars) Read(opts recording.Options) (*Description, error) {
	var stated settings
	for _, path := range slices.Concat(s.Settings, s.Coordinates) {
		raw, err := os.ReadFile(path)
		if err == nil {
			err = stated.update(raw, opts)
		}
		if err != nil {
			return nil, inFile(path, err)
		}
	}
	reference := strings.ToLower(fmt.Sprint(stated.EEGReference))
	d := &Description{AverageReference: slices.Contains([]string{"average", "common average", "car", "average reference"}, reference)}
	d.Rate, _ = stated.SamplingFrequency.(float64)
	if err := withTable(s.Channels, opts, d.addChannels); err != nil {
		return nil, err
	}
	return d, withTable(s.Electrodes, opts, func(table *delimited.Table) error { return d.addElectrodes(table, stated, opts.Warn) })
}

func withTable(path string, opts recording.Options, use func(*delimited.Table) error) error {
	if path == "" {
		return nil
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	table, err := delimited.Read(raw, opts)
	if err == nil && table.Find("name") < 0 {
		err = fmt.Errorf("it has no column \"name\", only %s", recording.Some(table.Names()))
	} else if err == nil {
		err = use(table)
	}
	return inFile(path, err)
}

// cell gives a cell, or nothing for n/a. Words such as "na" and "null" are values.
func cell(row delimited.Row, column int) string {
	if column < 0 || strings.EqualFold(row.Cells[column], "n/a") {
		return ""
	}
	return row.Cells[column]
}

func (d *Description) addChannels(table *delimited.Table) error {
	name, kind, unit, status := table.Find("name"), table.Find("type"), table.Find("units"), table.Find("status")
	for _, row := range table.Rows {
		d.Channels = append(d.Channels, recording.Channel{
			Name: row.Cells[name], Type: recording.ParseType(cell(row, kind)), Unit: cell(row, unit), Bad: strings.EqualFold(cell(row, status), "bad"),
		})
	}
	return nil
}

func (d *Description) addElectrodes(table *delimited.Table, stated settings, warn func(string, ...any)) error {
	places := make([][]float64, len(table.Rows))
	for _, axis := range []string{"x", "y", "z"} {
		if table.Find(axis) < 0 {
			return fmt.Errorf("it has no column %q", axis)
		}
		values, err := table.Numbers(table.Find(axis))
		if err != nil {
			return err
		}
		for i, value := range values {
			places[i] = append(places[i], value)
		}
	}
	metres := map[any]float64{"m": 1, "cm": 1e-2, "mm": 1e-3}
	for i, p := range places {
		if !recording.IsPosition(p) {
			places[i] = nil
		}
	}
	statedScale := max(metres[fmt.Sprint(stated.EEGCoordinateUnits)], metres[fmt.Sprint(stated.IEEGCoordinateUnits)])
	scale, smallest := statedScale, recording.SmallestHead
	if stated.IEEGCoordinateUnits != nil {
		smallest /= 10 // contacts may lie near the origin
	}
	if radius := scale * recording.MeanRadius(places); scale == 0 {
		scale = recording.MetresPerUnit(places)
	} else if radius < smallest || radius > 2*recording.LargestHead {
		scale = recording.MetresPerUnit(places)
		warn("in the unit that coordsystem.json states, the electrodes lie %.3g m from the head's centre; the unit was told from the size of a head instead", radius)
	}
	recording.Scale(places, scale)
	landmarkScale := metres[fmt.Sprint(stated.AnatomicalLandmarkCoordinateUnits)]
	if landmarkScale == statedScale && statedScale > 0 {
		landmarkScale = scale
	}
	toHead, first := d.headFrame(stated, landmarkScale), len(d.Channels)
	for i, row := range table.Rows {
		if places[i] != nil {
			d.Channels = append(d.Channels, recording.Channel{Name: row.Cells[table.Find("name")], Position: toHead(places[i])})
		}
	}
	if stated.IEEGCoordinateUnits == nil {
		positions.CheckHead(d.Channels[first:], warn)
	}
	return nil
}

// headFrame goes by the landmarks, or else by the name of the coordinate system.
func (d *Description) headFrame(stated settings, scale float64) func([]float64) []float64 {
	var landmarks struct{ NAS, LPA, RPA [3]float64 }
	system := fmt.Sprint(stated.EEGCoordinateSystem)
	if json.Unmarshal(stated.AnatomicalLandmarkCoordinates, &landmarks) == nil && scale > 0 && fmt.Sprint(stated.AnatomicalLandmarkCoordinateSystem) == system {
		points := [][]float64{landmarks.NAS[:], landmarks.LPA[:], landmarks.RPA[:]}
		for i := range 9 {
			points[i/3][i%3] *= scale
		}
		if toHead, spanning := recording.Landmarks(points[0], points[1], points[2]); toHead != nil {
			d.Points = spanning
			return toHead
		}
	}
	if slices.Contains([]string{"CTF", "4DBti", "KitYokogawa", "EEGLAB", "EEGLAB-HJ"}, system) { // x points to the nose
		return func(p []float64) []float64 { return []float64{-p[1], p[0], p[2]} }
	}
	return func(p []float64) []float64 { return p }
}
