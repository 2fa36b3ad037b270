// Package codec stores Go structs as cache payloads.
//
// A value is a root payload that lists its fields by name. A long field is a
// payload of its own, so values that share a field store it once. A []float32
// is never inline: it is a stretch of a payload of samples, and one that lies
// inside a payload opened by the same Session is stored as a reference to it.
// That is all there is to a view.
//
// Zero fields are left out, so a type may gain fields without changing any
// stored value. Renaming or removing a field, or a type, breaks old caches.
package codec

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/gyrus/gyrus/cache"
)

const (
	formatVersion = 1
	// inlineField is the longest field that is kept in the root.
	inlineField = 128
)

const (
	tagNil byte = iota
	tagTrue
	tagFalse
	tagInt
	tagUint
	tagFloat
	tagNewString
	tagOldString
	tagBytes
	tagList
	tagMap
	tagStruct
	tagTyped
	tagSamples
	tagFloats
	tagPayload
	tagFile
)

var typesByName, namesByType sync.Map

// Register names a pointer-to-struct type for storage.
func Register(name string, t reflect.Type) {
	if t.Kind() != reflect.Pointer || t.Elem().Kind() != reflect.Struct {
		panic(fmt.Sprintf("stored type %s must be a pointer to a struct", t))
	}
	if other, taken := typesByName.LoadOrStore(name, t); taken && other != t {
		panic(fmt.Sprintf("types %s and %s are both named %q", other, t, name))
	}
	namesByType.Store(t, name)
}

// Name returns the name that a type was registered under.
func Name(t reflect.Type) (string, bool) {
	name, ok := namesByType.Load(t)
	text, _ := name.(string)
	return text, ok
}

type field struct {
	name     string
	exported bool
}

var fieldsByType sync.Map

// fieldsOf spares reflect's lookups, which allocate.
func fieldsOf(t reflect.Type) []field {
	if known, ok := fieldsByType.Load(t); ok {
		return known.([]field)
	}
	fields := make([]field, t.NumField())
	for i := range fields {
		fields[i] = field{t.Field(i).Name, t.Field(i).IsExported()}
	}
	fieldsByType.Store(t, fields)
	return fields
}

// Session reads and writes the values of one computation. What it has read
// is valid until Close.
type Session struct {
	store      *cache.Cache
	samples    map[cache.Hash]*openSamples
	byPlace    []*openSamples // sorted by address when needed
	pins       []func()
	missing    []*cache.MissingError
	deferring  bool
	journalled int64
	unwritten  []Unwritten
}

type openSamples struct {
	ref     cache.Ref
	payload *cache.Payload
	checked bool
}

func (o *openSamples) start() uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(o.payload.Bytes)))
}

// NewSession starts a session on a cache.
func NewSession(store *cache.Cache) *Session {
	return &Session{store: store, samples: map[cache.Hash]*openSamples{}}
}

// Close releases all samples that the session has read.
func (s *Session) Close() {
	for _, open := range s.samples {
		open.payload.Close()
	}
	for _, release := range s.pins {
		release()
	}
	*s = Session{}
}

func (s *Session) open(ref cache.Ref) ([]float32, error) {
	open := s.samples[ref.Hash]
	if open == nil {
		payload, err := s.read(ref)
		if err != nil {
			return nil, err
		}
		open = &openSamples{ref: ref, payload: payload, checked: payload.Mapped}
		s.samples[ref.Hash] = open
	}
	raw := open.payload.Bytes
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(raw))), len(raw)/4), nil
}

// locate finds the open payload that holds the samples, if there is one.
func (s *Session) locate(samples []float32) (holder *openSamples, offset int) {
	if len(s.byPlace) != len(s.samples) {
		s.byPlace = s.byPlace[:0]
		for _, open := range s.samples {
			s.byPlace = append(s.byPlace, open)
		}
		slices.SortFunc(s.byPlace, func(a, b *openSamples) int { return int(a.start()) - int(b.start()) })
	}
	address := uintptr(unsafe.Pointer(&samples[0]))
	i, _ := slices.BinarySearchFunc(s.byPlace, address+1, func(o *openSamples, target uintptr) int { return int(o.start()) - int(target) })
	if i == 0 {
		return nil, 0
	}
	holder = s.byPlace[i-1]
	if offset = int(address - holder.start()); offset+4*len(samples) > len(holder.payload.Bytes) {
		return nil, 0
	}
	return holder, offset / 4
}

// asBytes relies on a little-endian machine, as all supported ones are.
func asBytes[T float32 | float64](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
}
