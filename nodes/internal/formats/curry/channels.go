package curry

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// turned leads from Curry's millimetres, with x to the left and y to the back, to metres.
func turned(p []float64) []float64 { return []float64{-p[0] / 1000, -p[1] / 1000, p[2] / 1000} }

// columns lists the channels of all groups, in the order of their samples. Start counts channels.
func (d *document) columns(info *recording.Info) (all []*ingest.Column, err error) {
	for _, section := range d.sections {
		if group, ok := strings.CutPrefix(section, "DEVICE_PARAMETERS"); ok {
			if all, err = d.addGroup(all, group, info); err != nil {
				return nil, err
			}
		}
	}
	slices.SortStableFunc(all, func(a, b *ingest.Column) int { return a.Start - b.Start })
	stated := int(d.number("NumChannels"))
	if len(all) != stated || stated == 0 {
		return nil, fmt.Errorf("it states %d channels, and names %d", stated, len(all))
	}
	for i, c := range all {
		if c.Start != i {
			return nil, fmt.Errorf("CHAN_IN_FILE puts %q at place %d of %d, or two channels at one", c.Name, c.Start+1, stated)
		}
	}
	return all, nil
}

func (d *document) addGroup(all []*ingest.Column, group string, info *recording.Info) ([]*ingest.Column, error) {
	places, placesErr := d.rows("CHAN_IN_FILE"+group, 1)
	sensors, sensorsErr := d.rows("SENSORS"+group, 3)
	normals, normalsErr := d.rows("NORMALS"+group, 3)
	toHead, landmarksErr := d.headFrame(group, info)
	if err := cmp.Or(placesErr, sensorsErr, normalsErr, landmarksErr); err != nil {
		return nil, err
	}
	for i, label := range d.lists["LABELS"+group] {
		c := &ingest.Column{Channel: recording.Channel{Name: label.Text, Unit: d.text("DEVICE_PARAMETERS"+group, "DataUnit")}, Gain: 1, Start: len(all)}
		if i < len(places) {
			c.Start = int(max(0, min(places[i][0], 1e9))) - 1
		}
		placed := i < len(sensors) && recording.IsPosition(sensors[i])
		switch {
		case c.Start < 0: // such as the reference, which has no samples
			continue
		case strings.HasPrefix(group, "_OTHERS"):
			c.Type = recording.Misc
		case strings.HasPrefix(group, "_MAG"):
			if c.Type = recording.Mag; placed && i < len(normals) && recording.IsPosition(normals[i]) {
				p := turned(sensors[i])
				c.Position = []float64{p[0], p[1] - 0.015, p[2] - 0.12} // MNE's origin of the device
				c.Frame = recording.CoilFrame(recording.Vec(turned(normals[i])), r3.Vec{})
			}
		case placed:
			c.Position = toHead(turned(sensors[i]))
		}
		all = append(all, c)
	}
	return all, nil
}

// headFrame goes by the electrodes' landmarks, if they have any.
func (d *document) headFrame(group string, info *recording.Info) (func([]float64) []float64, error) {
	places, err := d.rows("LANDMARKS"+group, 3)
	kinds, found := map[string]int{"nasion": 1, "left ear": 2, "right ear": 3, "1": 1, "2": 2, "3": 3}, map[int][]float64{}
	for i, place := range places {
		if kind := kinds[strings.ToLower(cmp.Or(d.item("LM_REMARKS"+group, i), d.item("LM_INDICES"+group, i)))]; found[kind] == nil {
			found[kind] = turned(place)
		}
	}
	if toHead, points := recording.Landmarks(found[1], found[2], found[3]); toHead != nil && !strings.HasPrefix(group, "_MAG") {
		info.Points = points
		return toHead, err
	}
	return func(p []float64) []float64 { return p }, err
}
