package ctf

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// FIF's numbers for CTF's coils.
const axialCoil, referenceMagnetometerCoil, referenceAxialCoil, referencePlanarCoil = 5001, 5002, 5003, 5004

// turn and toDevice lead from the dewar's frame into one like Neuromag's, as MNE's do.
func turn(v r3.Vec) r3.Vec {
	return r3.Vec{X: (v.X - v.Y) / math.Sqrt2, Y: (v.X + v.Y) / math.Sqrt2, Z: v.Z}
}

func toDevice(p r3.Vec) []float64 { return []float64{turn(p).X, turn(p).Y, p.Z + 0.19} }

func (s sensor) isMEG() bool {
	return s.kind == gradiometer || s.kind == referenceMagnetometer || s.kind == referenceGradiometer
}

// channel describes a sensor, but for the position of an electrode.
func (s sensor) channel() recording.Channel {
	c := recording.Channel{Name: s.name, Type: recording.Misc, Unit: "V"}
	switch {
	case s.kind == electrode:
		c.Type = recording.GuessType(s.name)
	case s.kind == trigger || strings.HasPrefix(s.name, "UPPT"):
		c.Type = recording.Stim
	case s.kind == headCoil:
		c.Unit = "m"
	case s.kind == clock:
		c.Unit = "s"
	case s.isMEG():
		c.Unit = "T"
	}
	if !s.isMEG() || !(r3.Norm(s.inner) > 1e-3 && r3.Norm(s.inner) < 10 && r3.Norm(s.normal) > 1e-3 && r3.Norm(s.normal) < 10) {
		return c
	}
	centre, normal, along := s.inner, r3.Unit(s.normal), r3.Vec{}
	if s.reversed {
		normal = r3.Scale(-1, normal)
	}
	switch baseline := r3.Sub(s.inner, s.outer); {
	case s.kind == gradiometer:
		c.Type, c.Coil = recording.Mag, axialCoil
	case s.kind == referenceMagnetometer:
		c.Type, c.Coil = recording.RefMEG, referenceMagnetometerCoil
	case math.Abs(r3.Dot(r3.Unit(baseline), normal)) < 1e-3:
		c.Type, c.Coil, along, centre = recording.RefMEG, referencePlanarCoil, baseline, r3.Sub(centre, r3.Scale(0.5, baseline))
	default:
		c.Type, c.Coil = recording.RefMEG, referenceAxialCoil
	}
	c.Coil, c.Position, c.Frame = c.Coil|s.grade&0xFF<<16, toDevice(centre), recording.CoilFrame(turn(normal), turn(along))
	return c
}

var coilHeading = regexp.MustCompile(`(?i)^measured (nasion|left ear|right ear) coil position relative to (dewar|head)`)

// readCoils reads the measured places of the head's coils in an .hc file, in
// metres, by names such as "nasion dewar".
func readCoils(lines []delimited.Line) (map[string][]float64, error) {
	coils := map[string][]float64{}
	for i, line := range lines {
		match := coilHeading.FindStringSubmatch(line.Text)
		if match == nil {
			continue
		}
		var position []float64
		for _, coordinate := range lines[i+1 : min(len(lines), i+4)] {
			value := coordinate.LastNumbers(1)
			if value == nil {
				return nil, coordinate.Bad("a coordinate")
			}
			position = append(position, value[0]/100)
		}
		if key := strings.ToLower(match[1] + " " + match[2]); coils[key] == nil && len(position) == 3 {
			coils[key] = position
		}
	}
	return coils, nil
}

// placeHead gives the recording the head's position and points, and the electrodes theirs.
func (r *reader) placeHead(channels []recording.Channel) error {
	var coils map[string][]float64
	if err := r.withLines(r.member(".hc"), func(lines []delimited.Line) (err error) { coils, err = readCoils(lines); return err }); err != nil {
		return err
	}
	inDevice := func(name string) []float64 {
		if p := coils[name+" dewar"]; p != nil {
			return toDevice(recording.Vec(p))
		}
		return nil
	}
	deviceToHead, landmarks := recording.Landmarks(inDevice("nasion"), inDevice("left ear"), inDevice("right ear"))
	if r.rec.Points = landmarks; deviceToHead != nil {
		r.rec.DeviceToHead = recording.Matrix(deviceToHead)
	} else if slices.ContainsFunc(channels, func(c recording.Channel) bool { return c.Type == recording.Mag }) {
		r.opts.Warn("no .hc file says where the head was, so `forward` cannot use this recording")
	}
	// CTF's own frame of the head has x through the nasion.
	toHead, _ := recording.Landmarks(coils["nasion head"], coils["left ear head"], coils["right ear head"])
	if toHead == nil {
		return nil
	}
	for i, s := range r.sensors {
		if p := []float64{s.inner.X, s.inner.Y, s.inner.Z}; s.kind == electrode && recording.IsPosition(p) {
			channels[i].Position = toHead(p)
		}
	}
	// Each line has a number, perhaps a name, and centimetres.
	digitised := func(lines []delimited.Line) error {
		for _, line := range lines {
			fields, p := strings.Fields(line.Text), line.LastNumbers(3)
			if len(fields) != 4 && len(fields) != 5 || !recording.IsPosition(p) {
				continue
			}
			point := recording.Point{Kind: "shape", Position: [3]float64(toHead([]float64{p[0] / 100, p[1] / 100, p[2] / 100}))}
			if at := findChannel(channels, fields[1]); len(fields) == 5 && at >= 0 && r.sensors[at].kind == electrode {
				point.Kind, channels[at].Position = "eeg", slices.Clone(point.Position[:])
			}
			r.rec.Points = append(r.rec.Points, point)
		}
		return nil
	}
	return cmp.Or(r.withLines(r.member(".pos"), digitised), r.withLines(r.member(".eeg"), digitised))
}

// findChannel ignores the number of the system, which only some files append.
func findChannel(channels []recording.Channel, name string) int {
	bare, _, _ := strings.Cut(name, "-")
	return slices.IndexFunc(channels, func(c recording.Channel) bool {
		own, _, _ := strings.Cut(c.Name, "-")
		return strings.EqualFold(own, bare)
	})
}
