package codec

import (
	"errors"
	"slices"

	"github.com/gyrus/gyrus/cache"
)

// Unwritten is a payload that is valid as long as its value and its session.
type Unwritten struct {
	cache.Ref
	Parts [][]byte
}

// Defer makes Write store only small payloads, and leave the rest to the caller.
func (s *Session) Defer() { s.deferring = true }

// Unwritten lists the payloads that Write has left to the caller.
func (s *Session) Unwritten() []Unwritten { return s.unwritten }

// Journalled is the size of the new payloads that Write has stored itself.
func (s *Session) Journalled() int64 { return s.journalled }

// Viewed gives those of some payloads that are the samples of an input.
func (s *Session) Viewed(refs []cache.Ref) (viewed []Unwritten) {
	for _, ref := range refs {
		if open := s.samples[ref.Hash]; open != nil && !ref.Small() {
			viewed = append(viewed, Unwritten{ref, [][]byte{open.payload.Bytes}})
		}
	}
	return viewed
}

func (s *Session) write(parts ...[]byte) (cache.Ref, error) {
	ref := cache.RefOf(parts...)
	if !s.deferring || ref.Small() {
		if ref.Small() && s.store.Has(ref) {
			return ref, nil
		}
		s.journalled += ref.Size
		_, err := s.store.Keep(ref, parts, cache.Pinned)
		return ref, err
	}
	if !slices.ContainsFunc(s.unwritten, func(u Unwritten) bool { return u.Ref == ref }) {
		s.unwritten = append(s.unwritten, Unwritten{ref, parts})
	}
	return ref, nil
}

// Place is a stretch of a payload of samples.
type Place struct {
	Payload        cache.Hash
	Offset, Length int
}

// Locate finds samples in the payloads that the session has read.
func (s *Session) Locate(samples []float32) (place Place, ok bool) {
	if holder, offset := s.locate(samples); holder != nil {
		return Place{holder.ref.Hash, offset, len(samples)}, true
	}
	return place, false
}

// Missing lists the payloads that the last Read lacked, each once.
func (s *Session) Missing() []*cache.MissingError { return s.missing }

func (s *Session) read(ref cache.Ref) (*cache.Payload, error) {
	payload, err := s.store.Read(ref)
	listed := func(m *cache.MissingError) bool { return m.Ref == ref }
	if missing, ok := errors.AsType[*cache.MissingError](err); ok && !slices.ContainsFunc(s.missing, listed) {
		s.missing = append(s.missing, missing)
	}
	return payload, err
}

// Pin prolongs the hold on a payload until Close. It reports whether the
// payload is held or stored.
func (s *Session) Pin(ref cache.Ref) bool {
	release := s.store.Retain(ref)
	if release != nil {
		s.pins = append(s.pins, release)
	}
	return release != nil || s.store.Has(ref)
}
