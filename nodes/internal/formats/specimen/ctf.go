package specimen

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// CTF describes a dataset at 10 Hz. Its channels are gradiometers in fT, one
// reference from which they are compensated, a trigger and perhaps a clock.
type CTF struct {
	Gradiometers, Trials, Samples, BeforeTrigger, Averaged int
	// Clock gives the ticks at a sample, of which there are 1,200 to one.
	Clock func(sample int) int
}

// The places of the head's coils: 1 cm to the right of the dewar's axis.
const headCoils = `measured nasion coil position relative to dewar (cm):
	x = 7.778175
	y = 6.363961
	z = -27
measured left ear coil position relative to dewar (cm):
	x = -4.242641
	y = 4.242641
	z = -27
measured right ear coil position relative to dewar (cm):
	x = 5.656854
	y = -5.656854
	z = -27
measured nasion coil position relative to head (cm):
	x = 10
	y = 0
	z = 0
measured left ear coil position relative to head (cm):
	x = 0
	y = 7
	z = 0
measured right ear coil position relative to head (cm):
	x = 0
	y = -7
	z = 0
`

// Files gives those of a.ds. The trigger has the code 5 at the fourth sample.
func (c CTF) Files() Folder {
	var names []string
	for i := range c.Gradiometers {
		names = append(names, fmt.Sprintf("M%cC%02d-606", "LRZ"[i/100], i%100))
	}
	if names = append(names, "BG1-606", "UPPT001"); c.Clock != nil {
		names = append(names, "SCLK01-177")
	}
	header := putBig([]byte("MEG42RS\x00"), 776, int16(c.Averaged))
	header = putBig(header, 1288, int32(c.Samples), int16(len(names)), int16(0), 10.0, 0.0, int16(c.Trials), int16(0), int32(c.BeforeTrigger))
	header = putBig(header, 1844, int16(1), 70.0, int32(1), int32(1), int16(1), 2.0) // a filter with one parameter
	for _, name := range names {
		header = append(header, (name + strings.Repeat("\x00", 32))[:32]...)
	}
	for i := range names {
		kind, gain, grade := []int16{5, 0, 11, 17}[max(0, i-c.Gradiometers+1)], []float64{1e15, 2e15, 1, 12000}[max(0, i-c.Gradiometers+1)], int16(0)
		if kind == 5 {
			grade = 3
		}
		at := len(header)
		header = putBig(header, at, kind, [6]byte{}, gain, 1.0, 1.0, 0.0, int16(1), grade, int32(0), []float64{0, 0, -12 + float64(i)/100, 0, 0, 0, -1})
		header = putBig(header, at+1327, byte(0))
	}
	header = putBig(header, len(header), int16(c.Gradiometers))
	for _, name := range names[:c.Gradiometers] {
		at := len(header)
		header = putBig(putBig(putBig(header, at, []byte(name)), at+32, []byte("G3BR"), int32(0), int16(1), []byte("BG1-606")), at+1592, [50]float64{0.25})
	}
	samples := append(make([]byte, 0, 8+4*len(names)*c.Trials*c.Samples), "MEG42CP\x00"...)
	for run := range c.Trials * len(names) {
		for i := range c.Samples {
			channel, sample := run%len(names), run/len(names)*c.Samples+i
			value := Value(channel, sample)
			if channel == c.Gradiometers+1 {
				value = 5 * Marker(sample) / 7
			} else if channel > c.Gradiometers+1 {
				value = c.Clock(sample)
			}
			samples = binary.BigEndian.AppendUint32(samples, uint32(value))
		}
	}
	return Folder{"a.res4": header, "a.meg4": samples, "a.hc": []byte(headCoils)}
}

// CTFList gives a file of markers or of classes, from names and their rows.
func CTFList(namesAndRows ...string) []byte {
	text := "PATH OF DATASET:\n/a.ds\n\nNUMBER OF MARKERS:\n9\n"
	for pair := range slices.Chunk(namesAndRows, 2) {
		text += "\nCLASSGROUPID:\n3\nNAME:\n" + pair[0] + "\nCOMMENT:\n\nCLASSID:\n1\nLIST OF SAMPLES:\nTRIAL NUMBER\t\tTIME FROM SYNC POINT (in seconds)\n" + pair[1] + "\n"
	}
	return []byte(text)
}
