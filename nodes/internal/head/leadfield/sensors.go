// Package leadfield computes what sensors measure of current dipoles in a head,
// in V, T or T/m per A m. Everything is in head coordinates and metres.
package leadfield

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// magneticConstant is μ₀/4π.
const magneticConstant = 1e-7

// Field has a row for each sensor and a column for each dipole. The scalar
// product of an element with the dipole's moment is what the sensor measures.
type Field [][]r3.Vec

func newField(sensors, dipoles int) Field {
	field := make(Field, sensors)
	for i := range field {
		field[i] = make([]r3.Vec, dipoles)
	}
	return field
}

// Coil is an MEG sensor: a weighted sum of the field along Normal at some points.
type Coil struct {
	Normal  r3.Vec
	Points  []r3.Vec
	Weights []float64
}

// tap is a point of a coil in its own frame, in millimetres, and its weight.
type tap struct{ x, y, z, weight float64 }

// disc is the seven-point rule for a circle (Abramowitz and Stegun 25.4.61).
func disc(diameter, z, sign float64) []tap {
	taps := []tap{{0, 0, z, sign / 4}}
	for i := range 6 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 3)
		radius := diameter / 2 * math.Sqrt(2.0/3)
		taps = append(taps, tap{radius * cos, radius * sin, z, sign / 8})
	}
	return taps
}

func axial(diameter, baseline float64) []tap {
	return append(disc(diameter, 0, 1), disc(diameter, baseline, -1)...)
}

func square(side, z float64) (taps []tap) {
	for i := range 16 {
		taps = append(taps, tap{(float64(i/4) - 1.5) * side / 4, (float64(i%4) - 1.5) * side / 4, z, 1.0 / 16})
	}
	return taps
}

// corners samples a square loop, centred at x and z, in its four quarters.
func corners(side, x, z, sign float64) (taps []tap) {
	for i := range 4 {
		taps = append(taps, tap{x + (float64(i/2)-0.5)*side/2, (float64(i%2) - 0.5) * side / 2, z, sign / 4})
	}
	return taps
}

// planar is two opposed loops, each sampled at x = near and far and at ±y.
func planar(near, far, y, z float64) (taps []tap) {
	weight := 1000 / (4 * (near + far))
	for _, x := range []float64{near, far, -near, -far} {
		taps = append(taps, tap{x, y, z, math.Copysign(weight, x)}, tap{x, -y, z, math.Copysign(weight, x)})
	}
	return taps
}

// coilShape gives the makers' dimensions of the coil types that FIF numbers.
func coilShape(coil int) []tap {
	switch coil {
	case 2: // Neuromag-122
		return planar(5.44, 11.11, 7.68, 0)
	case 3012, 3013, 3014, 3015: // Vectorview
		return planar(5.891, 10.79, 6.713, 0.3)
	case 3022, 3023:
		return square(25.8, 0.3)
	case 3024:
		return square(21, 0.3)
	case 3025:
		return square(28, 0.3)
	case 4001: // Magnes
		return disc(23, 0, 1)
	case 4002, 5001: // Magnes, CTF
		return axial(18, 50)
	case 5002: // CTF's references
		return corners(16, 0, 0, 1)
	case 5003:
		return append(corners(34.4, 0, 0, 1), corners(34.4, 0, 78.6, -1)...)
	case 5004:
		return append(corners(34, 39.3, 0, 1), corners(34, -39.3, 0, -1)...)
	case 6001: // KIT
		return axial(15.5, 50)
	case 9001: // KRISS
		return axial(20, 50)
	case 2000, 8001, 8002, 8101, 8201: // a point, and optically pumped magnetometers
		return []tap{{weight: 1}}
	}
	return nil
}

// NewCoil places an MEG channel's coil in the head's frame.
func NewCoil(channel recording.Channel, deviceToHead anatomy.Transform) (Coil, error) {
	taps := coilShape(channel.Coil & 0xFFFF)
	switch {
	case len(channel.Position) != 3 || len(channel.Frame) != 9:
		return Coil{}, fmt.Errorf("the channel %q has no position and orientation", channel.Name)
	case taps == nil:
		return Coil{}, fmt.Errorf("the channel %q has the coil type %d, whose shape is unknown", channel.Name, channel.Coil)
	}
	ex, ey, ez := recording.Vec(channel.Frame), recording.Vec(channel.Frame[3:]), recording.Vec(channel.Frame[6:])
	coil := Coil{Normal: deviceToHead.Turn(ez)}
	for _, t := range taps {
		offset := r3.Add(r3.Add(r3.Scale(t.x, ex), r3.Scale(t.y, ey)), r3.Scale(t.z, ez))
		coil.Points = append(coil.Points, deviceToHead.Move(r3.Add(recording.Vec(channel.Position), r3.Scale(1e-3, offset))))
		coil.Weights = append(coil.Weights, t.weight)
	}
	return coil, nil
}

// Model is a conducting head.
type Model interface {
	// Holds returns a test of whether a dipole lies in the brain, for electrodes or for coils.
	Holds(electric bool) func(r3.Vec) bool
	Potentials(run par.Runner, electrodes, dipoles []r3.Vec) (Field, error)
	Fields(run par.Runner, coils []Coil, dipoles []r3.Vec) (Field, error)
}

// Sensors are the EEG and MEG channels of a recording, ready for a Model.
type Sensors struct {
	Electrodes []r3.Vec
	Coils      []Coil
	electric   []bool
	// The last references of Coils are no channels. Weights has, for each
	// channel, how much of each was taken from it, or nil.
	references int
	weights    [][]float64
}

// NewSensors takes channels that are all EEG or MEG.
func NewSensors(channels []recording.Channel, deviceToHead []float64, compensation *recording.Compensation) (*Sensors, error) {
	s := &Sensors{}
	for _, channel := range channels {
		if len(channel.Position) != 3 {
			return nil, fmt.Errorf("the channel %q has no position", channel.Name)
		} else if distance := r3.Norm(recording.Vec(channel.Position)); distance > 1 {
			return nil, fmt.Errorf("the channel %q lies %.0f m from the head's centre, as if millimetres were given as metres", channel.Name, distance)
		}
		if s.electric = append(s.electric, channel.Type == recording.EEG); channel.Type == recording.EEG {
			s.Electrodes = append(s.Electrodes, recording.Vec(channel.Position))
			continue
		}
		coil, err := NewCoil(channel, deviceToHead)
		if err != nil {
			return nil, err
		}
		s.Coils = append(s.Coils, coil)
	}
	return s, s.addReferences(channels, deviceToHead, compensation)
}

// ErrNoCompensation is that of compensated channels whose weights are not known.
var ErrNoCompensation = errors.New("the recording lacks its weights or the reference sensors")

func (s *Sensors) addReferences(channels []recording.Channel, deviceToHead []float64, compensation *recording.Compensation) error {
	s.weights = make([][]float64, len(channels))
	for i, channel := range channels {
		if channel.Grade() == 0 {
			continue
		} else if compensation == nil || !slices.Contains(compensation.Channels, channel.Name) {
			return fmt.Errorf("the channel %q has CTF's compensation of grade %d, but %w", channel.Name, channel.Grade(), ErrNoCompensation)
		}
		s.weights[i], s.references = compensation.Weights[slices.Index(compensation.Channels, channel.Name)], len(compensation.References)
	}
	for i := range s.references {
		coil, err := NewCoil(compensation.References[i], deviceToHead)
		if err != nil {
			return err
		}
		s.Coils = append(s.Coils, coil)
	}
	return nil
}

// Measure gives the lead field, with the channels in their first order.
func (s *Sensors) Measure(run par.Runner, model Model, dipoles []r3.Vec) (field Field, err error) {
	var electric, magnetic Field
	if len(s.Electrodes) > 0 {
		electric, err = model.Potentials(run, s.Electrodes, dipoles)
	}
	if len(s.Coils) > 0 && err == nil {
		magnetic, err = model.Fields(run, s.Coils, dipoles)
	}
	if err != nil {
		return nil, err
	}
	references := magnetic[len(magnetic)-s.references:]
	for _, isElectrode := range s.electric {
		if isElectrode {
			field, electric = append(field, electric[0]), electric[1:]
		} else {
			field, magnetic = append(field, magnetic[0]), magnetic[1:]
		}
	}
	for channel, weights := range s.weights {
		for reference, weight := range weights {
			for dipole, measured := range references[reference] {
				field[channel][dipole] = r3.Sub(field[channel][dipole], r3.Scale(weight, measured))
			}
		}
	}
	return field, nil
}
