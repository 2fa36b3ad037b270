package formattest

import (
	"fmt"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"
)

// XDF is a file to which chunks are added.
type XDF []byte

// NewXDF starts a file.
func NewXDF() XDF { return XDF("XDF:").chunk(1, []byte("<info><version>1.0</version></info>")) }

func (x XDF) chunk(tag uint16, content ...any) XDF {
	body := put(put(nil, 0, tag), 2, content...)
	return put(x, len(x), byte(4), uint32(len(body)), body)
}

// Stream adds a header. A stream of numbers has the channels Cz, in microvolts, and AccX.
func (x XDF) Stream(id int, name, kind, format string, rate float64) XDF {
	channels, described := 1, ""
	if format != "string" && rate > 0 {
		channels, described = 2, `<channel><label>Cz</label><unit>microvolts</unit><type>EEG</type><location><X>0</X><Y>10</Y><Z>90</Z></location></channel>
<channel><label>AccX</label><unit>g</unit><type>Accelerometer</type></channel>`
	}
	return x.chunk(2, uint32(id), fmt.Appendf(nil, `<?xml version="1.0"?><info><name>%s</name><type>%s</type><channel_count>%d</channel_count>
<nominal_srate>%g</nominal_srate><channel_format>%s</channel_format><desc><channels>%s</channels></desc></info>`, name, kind, channels, rate, format, described))
}

// Samples adds samples of 16 bits, counted from first. A stamp of 0 is left out.
func (x XDF) Samples(id, first int, stamps ...float64) XDF {
	content := []any{uint32(id), byte(4), uint32(len(stamps))}
	for i, stamp := range stamps {
		if stamp == 0 {
			content = append(content, byte(0))
		} else {
			content = append(content, byte(8), stamp)
		}
		content = append(content, int16(specimen.Value(0, first+i)), int16(specimen.Value(1, first+i)))
	}
	return x.chunk(3, content...)
}

// Marker adds a string, or a number of the stream's format.
func (x XDF) Marker(id int, stamp float64, value any) XDF {
	if text, ok := value.(string); ok {
		value = append([]byte{1, byte(len(text))}, text...)
	}
	return x.chunk(3, uint32(id), []byte{1, 1, 8}, stamp, value)
}

// Offset adds a measurement of a stream's clock.
func (x XDF) Offset(id int, time, value float64) XDF { return x.chunk(4, uint32(id), time, value) }

// Boundary adds the chunk at which reading can resume.
func (x XDF) Boundary() XDF {
	return x.chunk(5, []byte("\x43\xa5\x46\xdc\xcb\xf5\x41\x0f\xb3\x0e\xd5\x46\x73\x83\xcb\xe4"))
}
