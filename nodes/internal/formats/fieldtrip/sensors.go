package fieldtrip

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// listing is a structure that describes some channels: hdr, elec or grad.
type listing struct {
	names, types, units []string
	places              [][]float64
}

func readListing(value *ndarray.Array, otherSystem string) (l listing) {
	// What is missing or malformed describes nothing.
	l.names, _ = value.Field(0, "label").Strings()
	l.types, _ = value.Field(0, "chantype").Strings()
	l.units, _ = value.Field(0, "chanunit").Strings()
	places := cmp.Or(value.Field(0, "chanpos"), value.Field(0, "elecpos"), value.Field(0, "pnt"))
	values, err := places.Float64s()
	if err != nil || !slices.Equal(places.Shape, []int{len(l.names), 3}) {
		return l
	}
	system := strings.ToLower(cmp.Or(value.Field(0, "coordsys").Word(), otherSystem))
	for p := range slices.Chunk(values, 3) {
		if !recording.IsPosition(p) {
			p = nil
		} else if slices.Contains([]string{"ctf", "4d", "bti", "yokogawa", "eeglab", "als"}, system) { // x points to the nose
			p[0], p[1] = -p[1], p[0]
		}
		l.places = append(l.places, p)
	}
	metres := map[string]float64{"m": 1, "dm": 0.1, "cm": 1e-2, "mm": 1e-3}[value.Field(0, "unit").Word()]
	if radius := metres * recording.MeanRadius(l.places); !(radius > recording.SmallestHead/10 && radius < 2*recording.LargestHead) {
		metres = recording.MetresPerUnit(l.places)
	}
	recording.Scale(l.places, metres)
	return l
}

func (l listing) find(name string) (c recording.Channel, found bool) {
	at := slices.Index(l.names, name)
	if at < 0 {
		return c, false
	}
	if len(l.types) == len(l.names) {
		if c.Type = recording.ParseType(l.types[at]); strings.HasSuffix(l.types[at], "trigger") {
			c.Type = recording.Stim
		} else if c.Type == "" && l.types[at] != "unknown" && l.types[at] != "" && !strings.HasPrefix(l.types[at], "meg") {
			c.Type = recording.Misc
		}
	}
	if len(l.units) == len(l.names) && l.units[at] != "unknown" {
		c.Unit = l.units[at]
	}
	if l.places != nil {
		c.Position = l.places[at]
	}
	return c, true
}

var typesByName = []struct {
	name *regexp.Regexp
	kind string
}{
	{regexp.MustCompile(`^MEG ?\d{3}[23]$`), recording.Grad}, {regexp.MustCompile(`^(MEG ?\d{3}1|M[LRZ][CFOPT]\d\d(-\d+)?)$`), recording.Mag},
	{regexp.MustCompile(`^(STI ?\d+|STIM|UPPT\d+)$`), recording.Stim},
}

// guessType is for a channel whose type no listing gives. Beside MEG, most are no EEG.
func guessType(name string, isMEG, isElectrode, hasMEG bool) string {
	for _, each := range typesByName {
		if each.name.MatchString(name) {
			return each.kind
		}
	}
	guess := recording.GuessType(name)
	switch {
	case isMEG && strings.IndexAny(name, "BGPQR") == 0:
		return recording.RefMEG
	case isMEG:
		return recording.Mag
	case guess == recording.EEG && hasMEG && !isElectrode && !strings.HasPrefix(name, "EEG") && scalp.Standard(name) == nil:
		return recording.Misc
	}
	return guess
}

func describe(data *ndarray.Array, names []string) (all []*ingest.Column) {
	sensors := cmp.Or(data.Field(0, "grad"), data.Lookup("hdr.grad"))
	system := sensors.Field(0, "coordsys").Word()
	if system == "" && strings.HasPrefix(sensors.Field(0, "type").Word(), "ctf") {
		system = "ctf"
	}
	hdr, grad, elec := readListing(data.Field(0, "hdr"), ""), readListing(sensors, system), readListing(cmp.Or(data.Field(0, "elec"), data.Lookup("hdr.elec")), system)
	for _, name := range names {
		stated, _ := hdr.find(name)
		coil, isMEG := grad.find(name)
		electrode, isElectrode := elec.find(name)
		c := recording.Channel{Name: name, Unit: cmp.Or(stated.Unit, electrode.Unit), Position: electrode.Position}
		if c.Type = cmp.Or(coil.Type, stated.Type, electrode.Type, guessType(name, isMEG, isElectrode, sensors != nil)); isMEG {
			c.Position = coil.Position
		}
		// The unit in grad is that of a lead field, such as T/cm. The samples stay as they were read.
		c.Unit = cmp.Or(c.Unit, map[string]string{recording.Mag: "T", recording.RefMEG: "T", recording.Grad: "T/m"}[c.Type])
		all = append(all, &ingest.Column{Channel: c, Gain: 1})
	}
	return all
}
