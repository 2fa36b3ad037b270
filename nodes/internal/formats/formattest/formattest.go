// Package formattest writes small recordings, with the faults of real ones, for
// the readers' tests and fuzzers. It shares no code with the writers.
package formattest

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

// Path gives a file that testdata/make.py wrote with other tools.
func Path(name string) string {
	return filepath.Join(testkit.Root(), "nodes", "internal", "formats", "formattest", "testdata", name)
}

// Signal is a channel of an EDF file. By default its samples are microvolts.
type Signal struct {
	Name, Unit, Low, High string
	Samples               []int
}

// EDF describes a file whose records last a second.
type EDF struct {
	BDF     bool
	Records int
	// Stated replaces the number of records in the header.
	Stated  string
	Signals []Signal
	// Annotations has each record's lists.
	Annotations []string
}

// Bytes gives the file.
func (e EDF) Bytes() []byte {
	pad := func(text string, width int) string { return text + strings.Repeat(" ", width-len(text)) }
	magic, size, signals := "0       ", 2, e.Signals
	if e.BDF {
		magic, size = "\xffBIOSEMI", 3
	}
	if e.Annotations != nil {
		signals = append(signals[:len(signals):len(signals)], Signal{Name: "EDF Annotations", Samples: make([]int, 30*e.Records)})
	}
	file := fmt.Appendf(nil, "%s%176s%-52d%-8s%-8d%-4d", magic, "", 256*(len(signals)+1), cmp.Or(e.Stated, fmt.Sprint(e.Records)), 1, len(signals))
	for field, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range signals {
			file = append(file, pad([]string{s.Name, "", cmp.Or(s.Unit, "uV"), cmp.Or(s.Low, "-1000"), cmp.Or(s.High, "1000"), "-1000", "1000", "", fmt.Sprint(len(s.Samples) / e.Records), ""}[field], width)...)
		}
	}
	for record := range e.Records {
		for _, s := range e.Signals {
			n := len(s.Samples) / e.Records
			for _, sample := range s.Samples[record*n:][:n] {
				file = append(file, binary.LittleEndian.AppendUint32(nil, uint32(sample))[:size]...)
			}
		}
		if e.Annotations != nil {
			file = append(file, (e.Annotations[record] + strings.Repeat("\x00", 30*size))[:30*size]...)
		}
	}
	return file
}

var put = specimen.Put

// GDF gives a version 2 file of one channel at 10 Hz, in microvolts, with the
// event 769 at the second sample.
func GDF(samples []int16) []byte {
	file := put([]byte("GDF 2.10"), 184, uint16(2))
	file = put(file, 236, int64(len(samples)), uint32(1), uint32(10), uint32(1), []byte("Cz"))
	file = put(file, 256+102, uint16(4275), []float64{math.MinInt16, math.MaxInt16, math.MinInt16, math.MaxInt16})
	file = put(file, 256+216, uint32(1), uint32(3))
	return put(file, 512, samples, []byte{1, 1, 0, 0}, float32(10), uint32(2), uint16(769))
}

// CNT gives a file of one channel at 10 Hz, in microvolts, with the code 7
// just before each of the given samples.
func CNT[T int16 | int32](samples []T, statedLength int, events ...int) []byte {
	const start = 975
	size := binary.Size(T(0))
	file := put([]byte("Version 3.0"), 370, uint16(1), uint32(0), uint16(10))
	file = put(put(file, 864, int32(statedLength)), 886, int32(start+size*len(samples)))
	file = put(put(put(file, 900, []byte("Cz")), 959, float32(204.8)), 971, float32(1))
	file = put(file, start, samples, byte(1), int32(8*len(events)), int32(0))
	for _, at := range events {
		file = put(file, len(file), uint32(7), int32(start+size*at))
	}
	return file
}

// BlockedCNT gives a file of two channels at 10 Hz whose header states runs of
// eight samples. Its one event has the keyboard code 65.
func BlockedCNT(samples []int16) []byte {
	const start = 1050
	file := put([]byte("Version 3.0"), 370, uint16(2), uint32(0), uint16(10))
	file = put(put(file, 864, int32(len(samples)/2)), 886, int32(start+2*len(samples)), int32(0), int32(16))
	for i, name := range []string{"Cz", "Pz"} {
		file = put(put(put(file, 900+75*i, []byte(name)), 959+75*i, float32(204.8)), 971+75*i, float32(1))
	}
	return put(file, start, samples, byte(1), int32(8), int32(0), []byte{0, 0, 65, 0}, int32(start+8))
}

// KIT gives a file at 10 Hz of one gradiometer and two trigger lines, with
// 1 pT or 1 V for each count.
func KIT(frames [][3]int16) []byte {
	var file []byte
	for section, offset := range []int32{0, 160, 0, 0, 900, 1140, 0, 1190, 1200, 1230} {
		file = put(file, 16*section, offset, []int32{16, 10, 10})
	}
	file = put(put(put(file, 4*16+4, int32(80)), 160, int32(2), int32(4)), 160+268, int32(3))
	file = put(file, 160+716, float64(1<<16), []int32{0, 16, 16})
	file = put(put(put(file, 900, int32(2), []float64{0, 0, 0.1}), 980, int32(-1)), 1060, int32(-1))
	file = put(put(file, 1148, 1e-12), 1200, int32(1), 10.0, int32(0), int32(len(frames)))
	return put(file, 1230, frames)
}

// Header and Markers are BrainVision files of two channels at 10 Hz, in half microvolts.
const (
	Header = `Brain Vision Data Exchange Header File Version 1.0
[Common Infos]
DataFile=a.eeg
MarkerFile=a.vmrk
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=2
SamplingInterval=100000.0
[Binary Infos]
BinaryFormat=INT_16
[Channel Infos]
Ch1=Cz,,0.5,µV
Ch2=Pz,,0.5,µV
`
	Markers = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=Stimulus,S  1,2,1,0\nMk2=Response,R  1,3,1,0\n"
)

// Samples gives 1, 2, 3 and 4, 5, 6 microvolts under that header.
func Samples() []byte { return put(nil, 0, []int16{2, 8, 4, 10, 6, 12}) }
