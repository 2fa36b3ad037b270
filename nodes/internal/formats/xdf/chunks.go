package xdf

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/xmltree"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// The tags of chunks.
const tagHeader, tagSamples, tagOffset, lastTag = 2, 3, 4, 6

// boundary is the content of the chunks at which reading can resume after damage.
var boundary = []byte("\x43\xa5\x46\xdc\xcb\xf5\x41\x0f\xb3\x0e\xd5\x46\x73\x83\xcb\xe4")

var numberFormats = map[string]binio.Format{
	"int8": binio.Int(1), "int16": binio.Int(2), "int32": binio.Int(4), "int64": binio.Int(8), "float32": binio.Float(4), "double64": binio.Float(8),
}

// chunk is some samples of one stream.
type chunk struct {
	offset, size int64
	count        int
}

type stream struct {
	id         int
	name, kind string
	info       *xmltree.Node
	channels   int
	// rate is as stated, and 0 for a stream that is not regular.
	rate float64
	// format is not valid for text.
	format  binio.Format
	chunks  []chunk
	samples int
	offsets []offset
}

func newStream(id int, raw []byte) (*stream, error) {
	info, err := xmltree.Parse(bytes.ToValidUTF8(raw, []byte("\u00b5"))) // the one byte of Latin-1 that is usual
	if err != nil {
		return nil, err
	}
	s := &stream{id: id, name: info.Text("name"), kind: info.Text("type"), info: info, rate: info.Number("nominal_srate"), format: numberFormats[info.Text("channel_format")]}
	channels := info.Number("channel_count")
	if !(channels >= 0 && channels <= 1<<20 && (s.rate == 0 || s.rate > 1e-6 && s.rate < 1e9)) || !s.format.Valid() && info.Text("channel_format") != "string" {
		return nil, fmt.Errorf("it states %q channels of %q at %q Hz", info.Text("channel_count"), info.Text("channel_format"), info.Text("nominal_srate"))
	}
	s.channels = int(channels)
	return s, nil
}

// varying reads a number that its own size leads, and gives the bytes of both, or 0.
func varying(raw binio.Block) (value, size int) {
	if size = raw.Uint(0, 1); size != 1 && size != 4 && size != 8 || size >= len(raw) || raw.Uint(1, size) < 0 {
		return 0, 0
	}
	return raw.Uint(1, size), 1 + size
}

// index lists the streams, and where their samples lie.
type index struct {
	file    *binio.File
	streams []*stream
	byID    map[int]*stream
}

var errCutShort = errors.New("it reaches beyond the file's end")

func readIndex(file *binio.File, warn func(string, ...any)) (*index, error) {
	x, damaged := &index{file: file, byID: map[int]*stream{}}, false
	for at := int64(len(signature)); at < file.Size(); {
		next, err := x.readChunk(at)
		if err != nil {
			next = x.nextBoundary(at)
			switch _, inHeader := errors.AsType[headerError](err); {
			case inHeader:
				return nil, fmt.Errorf("the stream's header at byte %d: %w", at, err)
			case next == file.Size() && errors.Is(err, errCutShort):
				warn("the file is cut short within the chunk at byte %d; read those before it", at)
			case !damaged:
				damaged = true
				warn("the chunk at byte %d is damaged: %v; what lies up to byte %d was left out, as is any later damage", at, err, next)
			}
		}
		at = next
	}
	return x, nil
}

// headerError is damage that cannot be skipped, since a whole stream would be lost.
type headerError struct{ error }

func (x *index) readChunk(at int64) (next int64, err error) {
	const longestLead = 9 + 2 + 4 + 16
	head, err := binio.Read(x.file, at, min(longestLead, x.file.Size()-at), "a chunk")
	length, lead := varying(head)
	switch {
	case err != nil:
		return 0, err
	case lead == 0 && len(head) < 9, int64(length) > x.file.Size()-at-int64(lead):
		return 0, errCutShort
	case lead == 0 || length < 2 || head.Uint(lead, 2) == 0 || head.Uint(lead, 2) > 16*lastTag:
		return 0, errors.New("it has no length or no tag")
	}
	tag, id, body := head.Uint(lead, 2), head.Uint(lead+2, 4), head.From(lead+6)
	start, next := at+int64(lead)+6, at+int64(lead)+int64(length)
	switch s := x.byID[id]; {
	case tag == tagHeader && s == nil:
		raw, err := binio.Read(x.file, start, next-start, "the header")
		if err == nil {
			s, err = newStream(id, raw)
		}
		if err != nil {
			return 0, headerError{err}
		}
		x.streams, x.byID[id] = append(x.streams, s), s
	case tag != tagSamples && tag != tagOffset:
	case s == nil:
		return 0, fmt.Errorf("it belongs to the stream %d, which has no header", id)
	case tag == tagOffset:
		if o := (offset{body.Float64(0), body.Float64(8), at}); next-start >= 16 && math.Abs(o.time) < 1e12 && math.Abs(o.value) < 1e12 {
			s.offsets = append(s.offsets, o)
		}
	default:
		count, size := varying(body)
		c := chunk{start + int64(size), next - start - int64(size), count}
		if least := int64(1 + s.channels*cmp.Or(s.format.Size, 2)); size == 0 || c.size < 0 || int64(count) > c.size/least {
			return 0, fmt.Errorf("its %d bytes cannot hold %d samples", c.size, count)
		}
		s.chunks, s.samples = append(s.chunks, c), s.samples+count
	}
	return next, nil
}

// nextBoundary gives the place after the next boundary chunk, or the file's end.
func (x *index) nextBoundary(at int64) int64 {
	const step = 64 << 10
	for ; at < x.file.Size(); at += step {
		raw, _ := binio.Read(x.file, at, min(step+int64(len(boundary)), x.file.Size()-at), "") // what cannot be read has none
		if found := bytes.Index(raw, boundary); found >= 0 {
			return at + int64(found+len(boundary))
		}
	}
	return x.file.Size()
}

// walk visits each sample's values, and gives the samples' times by the recorder's clock.
func (x *index) walk(s *stream, visit func(sample int, values binio.Block)) (times []float64, err error) {
	times, clock, stamp := make([]float64, 0, s.samples), fitClock(s.offsets), 0.0
	var buffer []byte
	for _, c := range s.chunks {
		buffer = sliceops.Resize(buffer, int(c.size))
		if err := binio.Fill(x.file, buffer, c.offset); err != nil {
			return nil, err
		}
		rest := binio.Block(buffer)
		for range c.count {
			lead := 1 + rest.Uint(0, 1)
			if lead == 9 {
				stamp = rest.Float64(1)
			} else if s.rate > 0 {
				stamp += 1 / s.rate
			}
			size := s.sampleSize(rest.From(lead))
			if lead != 1 && lead != 9 || size < 0 || lead+size > len(rest) || !(math.Abs(stamp) < 1e12) {
				return nil, fmt.Errorf("the sample at byte %d, of the stream %q, is damaged", c.offset+c.size-int64(len(rest)), s.name)
			}
			visit(len(times), rest[lead:lead+size])
			times, rest = append(times, clock.correct(stamp, c.offset)), rest[lead+size:]
		}
	}
	return times, nil
}

// sampleSize gives the bytes of the values at the start of raw, or -1.
func (s *stream) sampleSize(raw binio.Block) (total int) {
	if s.format.Valid() {
		return s.channels * s.format.Size
	}
	for range s.channels {
		length, size := varying(raw.From(total))
		if size == 0 || length > len(raw) {
			return -1
		}
		total += size + length
	}
	return total
}
