package specimen

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// MFF describes a recording at 250 Hz, in microvolts. Its last electrode is the
// reference, and its first has a gain of 2.
type MFF struct {
	Electrodes int
	// Each epoch begins at a sample, and has so many blocks of BlockSamples.
	Epochs       [][2]int
	BlockSamples int
	// Nanoseconds makes it an early file. ECG adds that channel.
	Nanoseconds, ECG bool
}

func (m MFF) signal(channels int) (file []byte) {
	size, sample := 4*m.BlockSamples, 0
	for _, epoch := range m.Epochs {
		file = slices.Grow(file, 16+8*channels+epoch[1]*(4+channels*size))
		for block := range epoch[1] {
			if block > 0 {
				file = append(file, 0, 0, 0, 0)
			} else {
				file = Put(file, len(file), []int32{1, int32(20 + 8*channels), int32(channels * size), int32(channels)})
				for i := range channels {
					file = Put(file, len(file), int32(i*size))
				}
				file = Put(file, len(file), slices.Repeat([]int32{250<<8 | 32}, channels), int32(0))
			}
			for channel := range channels {
				for i := range m.BlockSamples {
					file = binary.LittleEndian.AppendUint32(file, math.Float32bits(float32(Value(channel, sample+i))))
				}
			}
			sample += m.BlockSamples
		}
	}
	return file
}

// Files gives the folder. The event "stim" begins during the third sample.
func (m MFF) Files() Folder {
	perSample, fraction := 4000, "000000"
	if m.Nanoseconds {
		perSample, fraction = 4_000_000, "000000000"
	}
	var epochs, electrodes string
	block := 1
	for _, e := range m.Epochs {
		epochs += fmt.Sprintf("<epoch><beginTime>%d</beginTime><endTime>%d</endTime><firstBlock>%d</firstBlock><lastBlock>%d</lastBlock></epoch>\n",
			e[0]*perSample, (e[0]+e[1]*m.BlockSamples)*perSample, block, block+e[1]-1)
		block += e[1]
	}
	sensor := func(name string, number, kind int, x, y, z float64) string {
		return fmt.Sprintf("<sensor><name>%s</name><number>%d</number><type>%d</type><x>%g</x><y>%g</y><z>%g</z></sensor>\n", name, number, kind, x, y, z)
	}
	for i := 1; i < m.Electrodes; i++ {
		electrodes += sensor("", i, 0, float64(i)/32, 0, 8)
	}
	electrodes += sensor("VREF", m.Electrodes, 1, 0, 0, 9)
	landmarks := sensor("Nasion", 1001, 2, 0, 10, -2) + sensor("Left periauricular point", 1002, 2, -7, 0, -2) + sensor("Right periauricular point", 1003, 2, 7, 0, -2)
	xml := func(text string) []byte { return []byte(`<?xml version="1.0" encoding="iso-8859-1"?>` + text) }
	info := func(kind, more string) []byte {
		return xml("<dataInfo><generalInformation><fileDataType><" + kind + "/></fileDataType></generalInformation>" + more + "</dataInfo>")
	}
	gains := `<ch n="1">2</ch>`
	for i := 2; i <= m.Electrodes; i++ {
		gains += fmt.Sprintf(`<ch n="%d">1</ch>`, i)
	}
	files := Folder{
		"info.xml":    xml("<fileInfo><mffVersion>3</mffVersion><recordTime>2020-01-01T23:59:59." + fraction + "-04:00</recordTime></fileInfo>"),
		"info1.xml":   info("EEG", "<calibrations><calibration><type>GCAL</type><channels>"+gains+"</channels></calibration></calibrations>"),
		"signal1.bin": m.signal(m.Electrodes), "epochs.xml": xml("<epochs>" + epochs + "</epochs>"),
		"sensorLayout.xml": xml("<sensorLayout><name>Net</name><sensors>" + electrodes + "</sensors></sensorLayout>"),
		"coordinates.xml":  xml("<coordinates><sensorLayout><sensors>" + electrodes + landmarks + "</sensors></sensorLayout></coordinates>"),
		"Events_ECI.xml": xml(fmt.Sprintf(`<eventTrack><name>ECI</name><trackType>STIM</trackType><event><beginTime>2020-01-01T23:59:59.011000-04:00</beginTime><duration>%d</duration>
<code>stim</code><keys><key><keyCode>word</keyCode><data dataType="string">caf%s</data></key></keys></event></eventTrack>`, 2*perSample, "\xe9")),
	}
	if m.ECG {
		files["info2.xml"], files["signal2.bin"] = info("PNSData", ""), m.signal(2)
		files["pnsSet.xml"] = xml("<PNSSet><sensors><sensor><name>ECG</name><unit>uV</unit></sensor></sensors></PNSSet>")
	}
	return files
}

// Categories gives categories.xml for segments of four samples that lie end to
// end, each with its event at the second. More is added to each, and may hold its status.
func Categories(namesAndMore ...string) []byte {
	text, begin := "<categories>", 0
	for pair := range slices.Chunk(namesAndMore, 2) {
		text += fmt.Sprintf("<cat><name>%s</name><segments><seg %s<beginTime>%d</beginTime><evtBegin>%d</evtBegin></seg></segments></cat>", pair[0], pair[1], begin, begin+4000)
		begin += 16000
	}
	return []byte(text + "</categories>")
}

// EGIRaw gives a simple binary file of two channels and eight samples at 10 Hz, with
// the event "stim" at the fourth. An odd version has two segments, "b" and "a".
func EGIRaw(version int) []byte {
	file := putBig(nil, 0, int32(version), []int16{2020, 1, 1, 0, 0, 0, 0, 0, 10, 2, 1, 0, 0})
	if version < 4 { // half microvolts
		file = putBig(file, 26, int16(12), int16(2048))
	}
	if version%2 == 1 {
		file = putBig(file, 30, int16(2), []byte("\x01a\x01b"), int16(2))
	}
	file = putBig(file, len(file), int32(8>>(version%2)), int16(1), []byte("stim"))
	for sample := range 8 {
		if version%2 == 1 && sample%4 == 0 {
			file = putBig(file, len(file), int16(2-sample/4), int32(0))
		}
		for _, value := range []int{Value(0, sample), Value(1, sample), Marker(sample) / 7} {
			file = putBig(file, len(file), []any{int16(2 * value), float32(value), float64(value)}[version/2-1])
		}
	}
	return file
}
