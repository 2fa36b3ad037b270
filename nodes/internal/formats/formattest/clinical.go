package formattest

import (
	"fmt"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"
)

// Curry gives a recording of C3, C4 and EKG, stored in the order C4, C3, EKG, with
// eight samples at 10 Hz and the event 7 at the fourth. Settings override the header's.
func Curry(version int, settings string) specimen.Folder {
	list := func(name, rows string) string {
		return fmt.Sprintf("%s START\n ListUnits = mm\n%[1]s END\n\n%[1]s START_LIST\t# Do not edit!\n%s\n%[1]s END_LIST\n", name, rows)
	}
	header := "\ufeffDATA_PARAMETERS START\n DataFormat = FLOAT\n NumSamples = 8\n NumChannels = 3\n NumTrials = 1\n SampleFreqHz = 10\n" + settings + "\nDATA_PARAMETERS END\n" +
		"DEVICE_PARAMETERS START\n DataUnit = uV\nDEVICE_PARAMETERS END\nDEVICE_PARAMETERS_OTHERS START\n DataUnit = mV\nDEVICE_PARAMETERS_OTHERS END\n" +
		list("CHAN_IN_FILE", "2\n0\n1") + list("CHAN_IN_FILE_OTHERS", "3") + list("EPOCH_INFORMATION", "1 1 11 1 0 0 0\n1 1 12 1 0 0 0")
	sensors := list("LABELS", "C3\nRef\nC4") + list("SENSORS", "70\t-10\t60\n0\t0\t0\n-70\t-10\t60") + list("LABELS_OTHERS", "EKG")
	var samples []byte
	for i := range 24 {
		value := specimen.Value(i%3, i/3)
		if strings.Contains(settings, "CHAN") {
			value = specimen.Value(i/8, i%8)
		}
		if strings.Contains(settings, "ASCII") {
			samples = fmt.Appendf(samples, "%d%c", value, "  \n"[i%3])
		} else {
			samples = put(samples, len(samples), float32(value))
		}
	}
	events := []byte(list("NUMBER_LIST", "3\t0\t7\t-1\t3\t5\t0"))
	if version == 7 {
		return specimen.Folder{"a.dat": samples, "a.dap": []byte(header), "a.rs3": []byte(sensors), "a.cef": events}
	}
	return specimen.Folder{"a.cdt": samples, "a.cdt.dpa": []byte(header + sensors), "a.cdt.ceo": events}
}

// NihonKohden gives blocks of one second at 10 Hz, of an electrode renamed G1 and a DC
// input, in counts from the middle. Its log has an entry at 0.5 s. An extended one is of the EEG-1200.
func NihonKohden(blocks int, extended bool) specimen.Folder {
	const signature = "EEG-1100C V01.00"
	file := put(put([]byte(signature), 0x81, []byte(signature), byte(1), uint32(0x400)), 0x411, byte(blocks))
	for block := range blocks {
		at := max(len(file), 0x17FE)
		file = put(put(file, 0x412+20*block, uint32(at)), at, byte(1))
		file = put(put(file, at+0x1A, uint16(0xC000|10), uint32(10)), at+0x26, byte(2), [10]byte{0}, [10]byte{42})
		if extended {
			file = put(put(put(put(file, 0, []byte("EEG-1200A")), 0x3EE, uint32(0x500)), 0x500+18, uint32(0x600)), 0x600+20, uint32(0x1900))
			file = put(file, 0x1900+68, uint32(2), [10]byte{0}, [10]byte{42})
		}
		for sample := 10 * block; sample < 10*(block+1); sample++ {
			file = put(file, len(file), []uint16{uint16(0x8000 + specimen.Value(0, sample)), uint16(0x8000 + specimen.Value(1, sample)), 0})
		}
	}
	log := put(put([]byte(signature), 0x91, byte(1), uint32(0x400)), 0x92+22*20, uint32(0x500))
	log = put(log, 0x412, uint16(1), []byte("Eyes closed, and rel000000(200101000000)\x00\x00\x00\x00\x00"))
	log = put(put(log, 0x512, uint16(1), []byte("axed")), 0x514+20, []byte("00005000002020000000\x00\x00\x00\x00\x00"))
	return specimen.Folder{"a.EEG": file, "a.LOG": log, "a.21E": []byte("[ELECTRODE]\r\n0000=G1\r\n[SD_DEF]\r\n0000=1,2\r\n")}
}
