package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/gyrus/gyrus/cache"
)

// Stored locates a value in the cache. Root's hash covers all its content.
type Stored struct {
	Root cache.Ref `json:"root"`
	// Bytes is about how much memory the value takes when it is read.
	Bytes int64 `json:"bytes"`
}

// Write stores a value of a registered type and lists the payloads it needs.
func (s *Session) Write(value any) (stored Stored, needs []cache.Ref, err error) {
	v := reflect.ValueOf(value)
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return stored, nil, errors.New("the result is nil")
	}
	name, ok := Name(v.Type())
	if !ok {
		return stored, nil, fmt.Errorf("the type %T is not registered", value)
	}
	root := s.newEncoder()
	root.body = append(root.body, formatVersion)
	root.string(name)
	root.fields(v.Elem(), func(field reflect.Value) {
		enc := fieldEncoders.Get().(*encoder)
		enc.session = s
		defer enc.recycle()
		enc.value(field)
		chunk, err := enc.finish()
		needs, stored.Bytes = append(needs, enc.refs...), stored.Bytes+enc.sampleBytes+int64(len(chunk))
		if root.fail(err); len(chunk) <= inlineField {
			root.body = append(root.head(tagBytes, len(chunk)), chunk...)
			return
		}
		ref, err := s.write(chunk)
		root.fail(err)
		root.body, needs = appendRef(append(root.body, tagPayload), ref), append(needs, ref)
	})
	if root.err != nil {
		return stored, nil, root.err
	}
	stored.Root, err = s.write(root.body)
	return stored, append(needs, stored.Root), err
}

// encoder builds one chunk: the sample payloads it refers to, then a value.
type encoder struct {
	session     *Session
	body        []byte
	err         error
	strings     map[string]int
	lately      [64]numbered // by the address of the text
	refs        []cache.Ref
	refIndex    map[*openSamples]int // nil stands for the payload of fresh samples
	fresh       [][]byte
	freshLength int
	placed      map[stretch]place
	sampleBytes int64
	viewed      map[*openSamples]int64
}

type (
	stretch struct {
		first  *float32
		length int
	}
	place    struct{ ref, offset int }
	numbered struct {
		text   string
		number int
	}
)

func (s *Session) newEncoder() *encoder { return &encoder{session: s} }

// fieldEncoders spare each field the growing of a buffer and a table of strings.
var fieldEncoders = sync.Pool{New: func() any { return new(encoder) }}

func (e *encoder) recycle() {
	const mostStrings = 1024 // a larger table takes longer to clear than to make
	if len(e.strings) > mostStrings {
		e.strings = nil
	}
	clear(e.strings)
	*e = encoder{body: e.body[:0], strings: e.strings}
	fieldEncoders.Put(e)
}

func (e *encoder) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *encoder) head(tag byte, n int) []byte {
	return binary.AppendUvarint(append(e.body, tag), uint64(n))
}

func appendRef(buf []byte, ref cache.Ref) []byte {
	return binary.AppendUvarint(append(buf, ref.Hash[:]...), uint64(ref.Size))
}

func (e *encoder) finish() ([]byte, error) {
	if i, ok := e.refIndex[nil]; ok && e.err == nil {
		e.refs[i], e.err = e.session.write(e.fresh...)
	}
	chunk := binary.AppendUvarint(make([]byte, 0, 10+42*len(e.refs)+len(e.body)), uint64(len(e.refs)))
	for _, ref := range e.refs {
		chunk = appendRef(chunk, ref)
	}
	return append(chunk, e.body...), e.err
}

func (e *encoder) string(text string) {
	// A table repeats its field names and labels in every row, at the same address.
	address := uintptr(unsafe.Pointer(unsafe.StringData(text)))
	slot := &e.lately[(address^address>>6)%uintptr(len(e.lately))]
	if text != "" && slot.text == text {
		e.body = e.head(tagOldString, slot.number)
		return
	}
	number, known := e.strings[text]
	if known {
		e.body = e.head(tagOldString, number)
	} else {
		if number = len(e.strings); e.strings == nil {
			e.strings = map[string]int{}
		}
		e.strings[text], e.body = number, append(e.head(tagNewString, len(text)), text...)
	}
	*slot = numbered{text, number}
}

func isEmpty(v reflect.Value) bool {
	if v.Kind() == reflect.Slice || v.Kind() == reflect.Map {
		return v.Len() == 0
	}
	return v.IsZero()
}

// fields writes each non-zero field's name, has write add its value, and
// closes the list with tagNil.
func (e *encoder) fields(v reflect.Value, write func(reflect.Value)) {
	for i, field := range fieldsOf(v.Type()) {
		value := v.Field(i)
		if isEmpty(value) {
			continue
		}
		if !field.exported {
			e.fail(fmt.Errorf("the unexported field %s.%s cannot be stored", v.Type(), field.name))
			continue
		}
		e.string(field.name)
		write(value)
	}
	e.body = append(e.body, tagNil)
}

func (e *encoder) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool && v.Bool():
		e.body = append(e.body, tagTrue)
	case kind == reflect.Bool:
		e.body = append(e.body, tagFalse)
	case v.CanInt():
		e.body = binary.AppendVarint(append(e.body, tagInt), v.Int())
	case v.CanUint():
		e.body = binary.AppendUvarint(append(e.body, tagUint), v.Uint())
	case v.CanFloat():
		e.body = binary.LittleEndian.AppendUint64(append(e.body, tagFloat), math.Float64bits(v.Float()))
	case kind == reflect.String:
		e.string(v.String())
	case kind == reflect.Struct:
		e.body = append(e.body, tagStruct)
		e.fields(v, e.value)
	case kind != reflect.Array && isEmpty(v):
		e.body = append(e.body, tagNil)
	case kind == reflect.Pointer:
		e.value(v.Elem())
	case kind == reflect.Interface:
		name, ok := Name(v.Elem().Type())
		if !ok {
			e.fail(fmt.Errorf("the type %s is not registered", v.Elem().Type()))
		}
		e.body = append(e.body, tagTyped)
		e.string(name)
		e.value(v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		e.list(v)
	case kind == reflect.Map && v.Type().Key().Kind() == reflect.String:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		e.body = e.head(tagMap, len(keys))
		for _, key := range keys {
			e.string(key.String())
			e.value(v.MapIndex(key))
		}
	default:
		e.fail(fmt.Errorf("the type %s cannot be stored", v.Type()))
	}
}

var samplesType, floatsType = reflect.TypeFor[[]float32](), reflect.TypeFor[[]float64]()

func (e *encoder) list(v reflect.Value) {
	if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
		if !e.file(v.Bytes()) {
			e.body = append(e.head(tagBytes, v.Len()), v.Bytes()...)
		}
		return
	}
	switch v.Type() {
	case samplesType:
		e.samples(unsafe.Slice((*float32)(v.UnsafePointer()), v.Len()))
	case floatsType:
		list := unsafe.Slice((*float64)(v.UnsafePointer()), v.Len())
		e.body = append(e.head(tagFloats, len(list)), asBytes(list)...)
	default:
		e.body = e.head(tagList, v.Len())
		if rows, ok := reflect.TypeAssert[[][]float64](v); ok { // growing by steps would copy them several times
			size := 0
			for _, row := range rows {
				size += 8*len(row) + binary.MaxVarintLen64
			}
			e.body = slices.Grow(e.body, size)
		}
		for i := range v.Len() {
			e.value(v.Index(i))
		}
	}
}

// expectSamples makes the maps that most fields have no use for.
func (e *encoder) expectSamples() {
	if e.placed == nil {
		e.refIndex, e.placed, e.viewed = map[*openSamples]int{}, map[stretch]place{}, map[*openSamples]int64{}
	}
}

func (e *encoder) samples(samples []float32) {
	e.expectSamples()
	at, seen := e.placed[stretch{&samples[0], len(samples)}]
	if !seen {
		holder, offset := e.session.locate(samples)
		var ref cache.Ref
		if holder == nil {
			offset, e.freshLength = e.freshLength, e.freshLength+len(samples)
			e.fresh = append(e.fresh, asBytes(samples))
		} else if ref = holder.ref; !holder.checked {
			// Unlike a mapping, a copy does not fault when it is written to.
			if holder.checked = true; cache.Sum(holder.payload.Bytes) != ref.Hash {
				e.fail(errors.New("the step wrote into its input, which is read-only"))
			}
		}
		if _, listed := e.refIndex[holder]; !listed {
			e.refIndex[holder], e.refs = len(e.refs), append(e.refs, ref)
		}
		at = place{e.refIndex[holder], offset}
		e.placed[stretch{&samples[0], len(samples)}] = at
		// Views that overlap take no more than what they look at.
		bytes := 4 * int64(len(samples))
		if holder != nil {
			bytes = min(bytes, ref.Size-e.viewed[holder])
			e.viewed[holder] += bytes
		}
		e.sampleBytes += bytes
	}
	e.body = binary.AppendUvarint(binary.AppendUvarint(e.head(tagSamples, len(samples)), uint64(at.ref)), uint64(at.offset))
}
