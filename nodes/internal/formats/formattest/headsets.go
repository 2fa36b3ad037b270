package formattest

import (
	"fmt"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"
)

// In these tables, the EEG of channel c at sample i is 100*c + i + 0.5 microvolts,
// with c from 1, and the fourth sample has a marker where the format has any.
func headsetRow(sample, channels int, separator string) string {
	var cells []string
	for c := range channels {
		cells = append(cells, fmt.Sprintf("%d.5", 100*(c+1)+sample))
	}
	return strings.Join(cells, separator)
}

// OpenBCI gives four channels at 200 Hz, as the GUI writes them with headings or, earlier, without.
func OpenBCI(samples int, headings bool) string {
	text := "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 200.0 Hz\n"
	if headings {
		text += "Sample Index, EXG Channel 0, EXG Channel 1, EXG Channel 2, EXG Channel 3, Accel Channel 0, Not Used, Not Used, Timestamp, Marker Channel, Timestamp (Formatted)\n"
	}
	for i := range samples {
		arrived := 10 * (i / 2) // milliseconds
		clock := fmt.Sprintf("12:00:%06.3f", float64(arrived)/1000)
		if text += fmt.Sprintf("%d, %s, 0.040, 0.000, 0.000, ", i%256, headsetRow(i, 4, ", ")); headings {
			text += fmt.Sprintf("%d, %d, %s\n", 1557936000000+arrived, specimen.Marker(i), clock)
		} else {
			text += fmt.Sprintf("%s, %d\n", clock, 1557936000000+arrived)
		}
	}
	return text
}

// BrainFlow gives a Cyton's eight channels at 250 Hz.
func BrainFlow(samples int) (text string) {
	for i := range samples {
		text += fmt.Sprintf("%d.000000\t%s%s\t%.6f\t%d.000000\n", i%256, headsetRow(i, 8, "\t"), strings.Repeat("\t0.000000", 13), 1.7e9+float64(i)/250, specimen.Marker(i))
	}
	return text
}

// MindMonitor gives a Muse's four channels at 256 Hz.
func MindMonitor(samples int) string {
	text := "TimeStamp,Alpha_TP9,Beta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Accelerometer_X,Battery,Elements\n"
	for i := range samples {
		clock := fmt.Sprintf("2020-02-01 12:33:%06.3f", float64(i)/256)
		if specimen.Marker(i) != 0 {
			text += clock + ",,,,,,,,,/muse/elements/blink\n"
		}
		text += fmt.Sprintf("%s,0.3,-0.1,%s,0.48,17.4\n", clock, headsetRow(i, 4, ","))
	}
	return text
}
