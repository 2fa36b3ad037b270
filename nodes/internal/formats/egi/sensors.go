package egi

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/xmltree"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func (s *signal) addColumn(channel recording.Channel) {
	s.columns = append(s.columns, &ingest.Column{Channel: channel, Format: binio.Float(sampleSize), Gain: 1, Start: len(s.columns)})
}

// calibrate applies the gains that Net Station measured.
func (s *signal) calibrate(info *xmltree.Node) error {
	for _, calibration := range info.All("calibrations", "calibration") {
		for _, channel := range calibration.All("channels", "ch") {
			number, _ := strconv.Atoi(channel.Attribute("n"))
			if calibration.Text("type") != "GCAL" || number > len(s.columns) {
				continue
			} else if number < 1 || math.IsNaN(channel.Number()) {
				return fmt.Errorf("line %d gives the channel %q the gain %q", channel.Line, channel.Attribute("n"), channel.Text())
			}
			s.columns[number-1].Gain = channel.Number()
		}
	}
	return nil
}

// landmarkOf knows the three by their names, or by EGI's identifiers.
func landmarkOf(sensor *xmltree.Node) string {
	kinds := map[string]string{"nasion": "nasion", "left periauricular point": "lpa", "right periauricular point": "rpa", "2002": "nasion", "2011": "lpa", "2010": "rpa"}
	return cmp.Or(kinds[strings.ToLower(sensor.Text("name"))], kinds[sensor.Text("identifier")])
}

func isElectrode(sensor *xmltree.Node) bool {
	return sensor.Text("type") == "0" || sensor.Text("type") == "1"
}

// describeEEG names and places the electrodes.
func (m *mff) describeEEG(s *signal) error {
	layout, err := m.document("sensorLayout.xml")
	coordinates, coordinatesErr := m.document("coordinates.xml")
	if err = cmp.Or(err, coordinatesErr); err != nil {
		return err
	}
	placed, names, landmarks := map[string][]float64{}, map[string]string{}, map[string][]float64{}
	for _, sensor := range coordinates.All("sensorLayout", "sensors", "sensor") {
		position := []float64{sensor.Number("x") / 100, sensor.Number("y") / 100, sensor.Number("z") / 100}
		if names[sensor.Text("number")] = sensor.Text("name"); !recording.IsPosition(position) {
			continue
		} else if placed[sensor.Text("number")] = position; landmarkOf(sensor) != "" {
			landmarks[landmarkOf(sensor)] = position
		}
	}
	var toHead func([]float64) []float64
	toHead, m.rec.Points = recording.Landmarks(landmarks["nasion"], landmarks["lpa"], landmarks["rpa"])
	electrodes := slices.DeleteFunc(layout.All("sensors", "sensor"), func(sensor *xmltree.Node) bool { return !isElectrode(sensor) })
	if layout != nil && len(electrodes) != s.channels {
		return fmt.Errorf("sensorLayout.xml lists %d electrodes, but %s holds %d channels", len(electrodes), s.name, s.channels)
	}
	for i := range s.channels {
		number, name := strconv.Itoa(i+1), ""
		if layout != nil {
			number, name = electrodes[i].Text("number"), electrodes[i].Text("name")
		}
		if own, listed := names[number]; listed {
			name = own
		}
		channel := recording.Channel{Name: cmp.Or(name, "E"+number), Unit: "uV", Position: placed[number]}
		if channel.Position != nil && toHead != nil {
			channel.Position = toHead(channel.Position)
		}
		s.addColumn(channel)
	}
	return nil
}

// describePhysiology names the channels of the polygraphic input box.
func (m *mff) describePhysiology(s *signal) error {
	set, err := m.document("pnsSet.xml")
	sensors := set.All("sensors", "sensor")
	if err != nil {
		return err
	} else if len(sensors) == 0 || len(sensors) > s.channels { // unused inputs may follow
		return fmt.Errorf("pnsSet.xml lists %d sensors, but %s holds %d channels", len(sensors), s.name, s.channels)
	}
	for _, sensor := range sensors {
		channel := recording.Channel{Name: sensor.Text("name"), Type: recording.Misc, Unit: sensor.Text("unit")}
		for _, word := range strings.Fields(channel.Name) { // as in "EMG Leg" and "Chin EMG"
			if guess := recording.GuessType(word); guess != recording.EEG && guess != recording.Stim {
				channel.Type = guess
			}
		}
		s.addColumn(channel)
	}
	return nil
}
