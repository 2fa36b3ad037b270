package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/gyrus/gyrus/cache"
)

var errUnknown = errors.New("the cache holds a value that this Gyrus cannot read; upgrade Gyrus or choose another folder with --cache")

// Read loads a stored value. Its []float32 fields are read-only.
func (s *Session) Read(root cache.Ref) (value any, err error) {
	// Payloads match their hashes, so only another program's format can make
	// the decoder run off a slice or meet a wrong type.
	defer func() {
		if problem := recover(); problem != nil {
			value, err = nil, fmt.Errorf("%w (%v)", errUnknown, problem)
		}
	}()
	s.missing = nil
	payload, err := s.read(root)
	if err != nil {
		return nil, err
	}
	defer payload.Close()
	d := &decoder{session: s, rest: payload.Bytes}
	if version := d.take(1)[0]; version > formatVersion {
		return nil, fmt.Errorf("%w (value format %d)", errUnknown, version)
	}
	v := newNamed(d.string())
	d.fields(v.Elem(), func(field reflect.Value) {
		if d.take(1)[0] == tagBytes {
			d.chunk(d.take(d.count()), field)
		} else if chunk, err := s.read(d.ref()); err != nil {
			d.err = err
		} else {
			defer chunk.Close()
			d.chunk(chunk.Bytes, field)
		}
	})
	return v.Interface(), d.err
}

func newNamed(name string) reflect.Value {
	t, ok := typesByName.Load(name)
	if !ok {
		panic("unknown type " + name)
	}
	return reflect.New(t.(reflect.Type).Elem())
}

type decoder struct {
	session *Session
	rest    []byte
	err     error
	strings []string
	samples [][]float32
	refs    []cache.Ref // those of the samples
}

func (d *decoder) chunk(content []byte, into reflect.Value) {
	inner := &decoder{session: d.session, rest: content}
	for range inner.count() {
		inner.refs = append(inner.refs, inner.ref())
		samples, err := d.session.open(inner.refs[len(inner.refs)-1])
		if err != nil {
			d.err = err // go on, to learn of all that is missing
		}
		inner.samples = append(inner.samples, samples)
	}
	if d.err == nil {
		inner.value(into)
	}
}

func (d *decoder) take(n int) []byte {
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) uint() uint64 {
	value, size := binary.Uvarint(d.rest)
	d.take(size)
	return value
}

func (d *decoder) count() int { return int(d.uint()) }

// length reads the number of items that follow, each at least a byte long.
func (d *decoder) length() int {
	n := d.count()
	return len(d.rest[:n:len(d.rest)])
}

func (d *decoder) ref() cache.Ref {
	return cache.Ref{Hash: cache.Hash(d.take(32)), Size: int64(d.uint())}
}

func (d *decoder) string() string {
	if d.take(1)[0] == tagOldString {
		return d.strings[d.count()]
	}
	d.strings = append(d.strings, string(d.take(d.count())))
	return d.strings[len(d.strings)-1]
}

func (d *decoder) fields(v reflect.Value, read func(reflect.Value)) {
	known := fieldsOf(v.Type())
	for d.rest[0] != tagNil {
		name := d.string()
		if at := slices.IndexFunc(known, func(f field) bool { return f.name == name }); at >= 0 {
			read(v.Field(at))
		} else if promoted := v.FieldByName(name); promoted.IsValid() {
			read(promoted)
		} else {
			panic(fmt.Sprintf("unknown field %s of %s", name, v.Type()))
		}
	}
	d.take(1)
}

func (d *decoder) value(v reflect.Value) {
	tag := d.rest[0]
	if v.Kind() == reflect.Pointer && tag != tagNil {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if tag == tagNewString || tag == tagOldString {
		v.SetString(d.string())
		return
	}
	switch d.take(1); tag {
	case tagNil:
	case tagTrue, tagFalse:
		v.SetBool(tag == tagTrue)
	case tagInt:
		value, size := binary.Varint(d.rest)
		d.take(size)
		v.SetInt(value)
	case tagUint:
		v.SetUint(d.uint())
	case tagFloat:
		v.SetFloat(math.Float64frombits(binary.LittleEndian.Uint64(d.take(8))))
	case tagBytes:
		v.SetBytes(slices.Clone(d.take(d.length())))
	case tagFile:
		v.SetBytes(d.session.samples[d.refs[d.count()].Hash].payload.Bytes)
	case tagFloats:
		values := make([]float64, d.length())
		copy(asBytes(values), d.take(8*len(values)))
		v.Set(reflect.ValueOf(values))
	case tagSamples:
		length, payload, offset := d.count(), d.samples[d.count()], d.count()
		*v.Addr().Interface().(*[]float32) = payload[offset : offset+length : offset+length]
	case tagStruct:
		d.fields(v, d.value)
	case tagTyped:
		inner := newNamed(d.string())
		d.value(inner.Elem())
		v.Set(inner)
	case tagList:
		n := d.length()
		if v.Kind() == reflect.Slice {
			v.Grow(n)
			v.SetLen(n)
			v.SetCap(n)
		}
		for i := range n {
			d.value(v.Index(i))
		}
	case tagMap:
		v.Set(reflect.MakeMap(v.Type()))
		for range d.length() {
			key, item := reflect.ValueOf(d.string()).Convert(v.Type().Key()), reflect.New(v.Type().Elem()).Elem()
			d.value(item)
			v.SetMapIndex(key, item)
		}
	default:
		panic(fmt.Sprintf("unknown tag %d", tag))
	}
}
