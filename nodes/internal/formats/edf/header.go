// Package edf reads EDF, EDF+ and BDF files, and writes EDF+.
package edf

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
)

const blockSize = 256 // of the fixed header, and of each signal's part

type header struct {
	sampleSize    int // 2 for EDF, 3 for BDF
	size          int64
	records       int
	recordSeconds float64
	recordSize    int
	signals       []signal
	date          time.Time // zero if it cannot be read
}

type signal struct {
	label, unit  []byte
	gain, offset float64 // NaN if the calibration is unusable
	samples      int     // per record
	start        int     // its first byte in a record
}

func (s signal) isAnnotations() bool {
	return bytes.EqualFold(s.label, []byte("EDF Annotations")) || bytes.EqualFold(s.label, []byte("BDF Annotations"))
}

// Sniff reports whether a file's first bytes are those of EDF or BDF.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(head, []byte("0       ")) || bytes.HasPrefix(head, []byte("\xffBIOSEMI"))
}

func trim(field []byte) []byte { return bytes.Trim(field, " \x00") }

// number gives NaN for a field that holds none.
func number(field []byte) float64 {
	value, err := strconv.ParseFloat(strings.ReplaceAll(string(trim(field)), ",", "."), 64)
	if err != nil || math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

func isCount(value float64) bool { return value >= 0 && value == math.Trunc(value) && value < 1e8 }

func readHeader(file io.ReaderAt, fileSize int64, warn func(string, ...any)) (*header, error) {
	fixed := make([]byte, blockSize)
	if _, err := file.ReadAt(fixed, 0); err != nil {
		return nil, fmt.Errorf("the file ends within its header, after %d bytes", fileSize)
	}
	h := &header{sampleSize: 2, recordSeconds: number(fixed[244:252])}
	if h.date, _ = time.Parse("02.01.0615.04.05", string(fixed[168:184])); !h.date.IsZero() && h.date.Year() < 1985 {
		h.date = h.date.AddDate(100, 0, 0) // EDF's years run from 1985
	}
	if fixed[0] == 0xFF {
		h.sampleSize = 3
	}
	count := number(fixed[252:256])
	if !isCount(count) || count == 0 {
		return nil, fmt.Errorf("the number of signals at byte 252 is %q", fixed[252:256])
	}
	if !(h.recordSeconds == 0 || h.recordSeconds >= 1e-7 && h.recordSeconds < 1e8) {
		return nil, fmt.Errorf("the duration of a record at byte 244 is %q", fixed[244:252])
	}
	if h.size = int64(count+1) * blockSize; h.size > fileSize {
		return nil, fmt.Errorf("the file ends within its header, after %d of %d bytes", fileSize, h.size)
	}
	if stated := number(fixed[184:192]); stated != float64(h.size) {
		return nil, fmt.Errorf("the header's length at byte 184 is %q, but %g signals need %d bytes", fixed[184:192], count, h.size)
	}
	fields := make([]byte, h.size-blockSize)
	if _, err := file.ReadAt(fields, blockSize); err != nil {
		return nil, err
	}
	if err := h.readSignals(fields, int(count)); err != nil {
		return nil, err
	}
	stated := -1
	if value := number(fixed[236:244]); isCount(value) {
		stated = int(value)
	}
	var err error
	h.records, err = ingest.CountRecords(fileSize, h.size, h.recordSize, stated, warn)
	return h, err
}

func (h *header) readSignals(fields []byte, count int) error {
	for i := range count {
		// Each field is stored for all signals before the next field begins.
		field := func(before, width int) []byte { return fields[before*count+i*width:][:width] }
		physicalMin, physicalMax := number(field(104, 8)), number(field(112, 8))
		digitalMin, digitalMax := number(field(120, 8)), number(field(128, 8))
		s := signal{label: trim(field(0, 16)), unit: trim(field(96, 8)), start: h.recordSize}
		if s.gain = (physicalMax - physicalMin) / (digitalMax - digitalMin); s.gain == 0 || math.IsInf(s.gain, 0) {
			s.gain = math.NaN()
		}
		s.offset = physicalMin - digitalMin*s.gain
		samples := number(field(216, 8))
		if !isCount(samples) {
			return fmt.Errorf("signal %d (%q) has %q samples per record", i+1, s.label, field(216, 8))
		}
		s.samples = int(samples)
		h.signals, h.recordSize = append(h.signals, s), h.recordSize+s.samples*h.sampleSize
	}
	if h.recordSize == 0 {
		return fmt.Errorf("no signal has any samples")
	}
	return nil
}
