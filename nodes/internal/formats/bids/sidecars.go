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

func inFile(path string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	return nil
}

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
	return d, withTable(s.Electrodes, opts, func(table *delimited.Table) error { return d.addElectrodes(table, stated) })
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

func cell(row delimited.Row, column int) string {
	if column < 0 || delimited.IsMissing(row.Cells[column]) {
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

func (d *Description) addElectrodes(table *delimited.Table, stated settings) error {
	positions := make([][]float64, len(table.Rows))
	for _, axis := range []string{"x", "y", "z"} {
		if table.Find(axis) < 0 {
			return fmt.Errorf("it has no column %q", axis)
		}
		values, err := table.Numbers(table.Find(axis))
		if err != nil {
			return err
		}
		for i, value := range values {
			positions[i] = append(positions[i], value)
		}
	}
	metres := map[any]float64{"m": 1, "cm": 1e-2, "mm": 1e-3}
	scale := max(metres[fmt.Sprint(stated.EEGCoordinateUnits)], metres[fmt.Sprint(stated.IEEGCoordinateUnits)])
	for i, p := range positions {
		if !recording.IsPosition(p) {
			positions[i] = nil
		} else if scale > 0 {
			positions[i] = []float64{p[0] * scale, p[1] * scale, p[2] * scale}
		}
	}
	if scale == 0 {
		recording.ToMetres(positions)
	}
	toHead := d.headFrame(stated, metres[fmt.Sprint(stated.AnatomicalLandmarkCoordinateUnits)])
	for i, row := range table.Rows {
		if positions[i] != nil {
			d.Channels = append(d.Channels, recording.Channel{Name: row.Cells[table.Find("name")], Position: toHead(positions[i])})
		}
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
		if toHead := recording.HeadFrame(points[0], points[1], points[2]); toHead != nil {
			for i, kind := range []string{"nasion", "lpa", "rpa"} {
				d.Points = append(d.Points, recording.Point{Kind: kind, Position: [3]float64(toHead(points[i]))})
			}
			return toHead
		}
	}
	if slices.Contains([]string{"CTF", "4DBti", "KitYokogawa", "EEGLAB", "EEGLAB-HJ"}, system) { // x points to the nose
		return func(p []float64) []float64 { return []float64{-p[1], p[0], p[2]} }
	}
	return func(p []float64) []float64 { return p }
}
