// Package recording holds what all readers of recordings have in common.
// Its types are stored in caches, so their fields keep their names.
package recording

import (
	"slices"
	"time"

	"github.com/gyrus/gyrus/engine/memory"
)

// Channel types. Readers may use others, in lower case.
const (
	EEG  = "eeg"
	Mag  = "mag"
	Grad = "grad"
	EOG  = "eog"
	ECG  = "ecg"
	EMG  = "emg"
	Stim = "stim"
	Misc = "misc"
	// RefMEG is an MEG sensor far from the head, which measures noise.
	RefMEG = "ref_meg"
)

// Channel describes one row of samples.
type Channel struct {
	Name string `json:"name"`
	Type string `json:"type"`
	// Unit is SI ("V", "T", "T/m") if the file's unit is known.
	Unit string `json:"unit"`
	Bad  bool   `json:"bad,omitempty"`
	// Position is x (right), y (front), z (up) in metres, or empty: in head
	// coordinates for an electrode, in device coordinates for an MEG sensor.
	Position []float64 `json:"position,omitempty"`
	// Frame holds an MEG sensor's unit vectors ex, ey and ez (its normal).
	Frame []float64 `json:"-"`
	// Coil is an MEG sensor's coil type, as numbered in FIF files, with
	// the grade of its compensation above the low 16 bits.
	Coil int `json:"-"`
	// Missing lists, in order, the stretches of a continuous recording in which
	// this channel alone has no valid samples. It holds NaN there.
	Missing []Interval `json:"-"`
}

// Projector is a signal-space projection.
type Projector struct {
	Name     string
	Channels []string
	// Vectors holds one direction to remove per row, over Channels.
	Vectors [][]float64
	// Applied is true if the samples have been through it.
	Applied bool
}

// Directions gives the projectors' vectors over the named channels.
func Directions(projectors []Projector, names []string) (directions [][]float64) {
	for _, projector := range projectors {
		for _, vector := range projector.Vectors {
			direction := make([]float64, len(names))
			for i, name := range projector.Channels {
				if at := slices.Index(names, name); at >= 0 {
					direction[at] = vector[i]
				}
			}
			directions = append(directions, direction)
		}
	}
	return directions
}

// Point is a digitised point on the head, in head coordinates and metres.
type Point struct {
	// Kind is "nasion", "lpa", "rpa", "hpi", "eeg" or "shape".
	Kind     string
	Position [3]float64
}

// Compensation is what CTF's synthetic gradiometers have taken from the MEG
// channels: weighted sums of reference sensors.
type Compensation struct {
	// References are kept here, since their channels may be left out.
	References []Channel
	Channels   []string
	// Weights has a row for each of Channels, over References.
	Weights [][]float64
}

// Info describes the sensors of a recording.
type Info struct {
	Channels   []Channel
	Projectors []Projector
	// DeviceToHead is a 4 x 4 transform by rows, or empty.
	DeviceToHead []float64
	Points       []Point
	// Reference is empty as recorded, else "average" or the channels used.
	Reference []string
	// Compensation is nil unless the samples are compensated.
	Compensation *Compensation
}

// Names lists the channels' names.
func (info *Info) Names() []string {
	names := make([]string, len(info.Channels))
	for i, channel := range info.Channels {
		names[i] = channel.Name
	}
	return names
}

// Where lists the indices of the channels that pass a test.
func (info *Info) Where(test func(Channel) bool) (indices []int) {
	for i, channel := range info.Channels {
		if test(channel) {
			indices = append(indices, i)
		}
	}
	return indices
}

// Grade is the order of an MEG sensor's compensation, or 0.
func (c Channel) Grade() int { return c.Coil >> 16 }

// Measured is true of all channels but triggers, which hold codes.
func Measured(c Channel) bool { return c.Type != Stim }

// IsBrain is true of EEG and MEG channels.
func IsBrain(c Channel) bool { return c.Type == EEG || c.Type == Mag || c.Type == Grad }

// Field is a named value, such as a cell of a trial table.
type Field struct{ Name, Value string }

// Event is a marker. Times are seconds from the first sample, with the
// stretches on either side of a break joined.
type Event struct {
	Onset    float64 `json:"onset"`
	Duration float64 `json:"duration"`
	Label    string  `json:"label"`
	// Columns become columns of the trial table.
	Columns []Field `json:"-"`
}

// Interval is a half-open stretch of time in seconds.
type Interval struct{ From, To float64 }

// Recording is what a reader finds in a file.
type Recording struct {
	Info
	Rate   float64
	Length int
	// Data has one row per channel. It is nil if only the header was read.
	Data   [][]float32
	Events []Event
	// Breaks are the times at which the recording was paused.
	Breaks []float64
	// Missing lists the stretches that hold no valid samples.
	Missing []Interval
	// Trials is empty unless the file holds epochs. They are equally long, and
	// joined in Data and Length. Their onsets count only if Timed is true.
	Trials []Event
	// Timed is true if the file says when in its recording each trial's event was.
	Timed bool
	// Provenance is what Gyrus wrote into a file of trials about their past.
	Provenance string
	// Start is the time of a trial's first sample, from its event.
	Start float64
	// FirstSample is the number that FIF and its event lists give the first sample.
	FirstSample int
	// Date is when the acquisition began, by the recorder's clock taken for UTC,
	// or zero. It places annotations that are dated, and is not kept.
	Date time.Time
}

// NewRows allocates rows of samples in one piece.
func NewRows(rows, length int) [][]float32 {
	memory.Need(4 * float64(rows) * float64(length))
	samples := make([]float32, rows*length)
	memory.WillFill(samples)
	return Rows(samples, rows)
}

// Rows cuts samples into rows of equal length, without copying.
func Rows(samples []float32, rows int) [][]float32 {
	cut := make([][]float32, rows)
	for i := range cut {
		length := len(samples) / rows
		cut[i] = samples[i*length : (i+1)*length : (i+1)*length]
	}
	return cut
}
