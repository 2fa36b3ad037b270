package codec

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/cache"
)

type sample struct {
	Rows   [][]float32
	Floats []float64
	Names  map[string][]string
	Bytes  []uint8
	Fixed  [2]float64
	Count  *int
	Flags  []bool
	Inner  any
}

func init() { Register("sample", reflect.TypeFor[*sample]()) }

func roundTrip(t *testing.T, s *Session, value *sample) (*sample, []cache.Ref) {
	t.Helper()
	stored, needs, err := s.Write(value)
	if err != nil {
		t.Fatal(err)
	}
	back, err := s.Read(stored.Root)
	if err != nil || !reflect.DeepEqual(back, value) {
		t.Fatalf("read back %+v, %v", back, err)
	}
	return back.(*sample), needs
}

func newSession(t *testing.T) *Session {
	store, err := cache.Open(t.TempDir(), cache.Options{NoIndex: true})
	if err != nil {
		t.Fatal(err)
	}
	s := NewSession(store)
	t.Cleanup(func() { s.Close(); _ = store.Close() })
	return s
}

func TestValuesComeBackAndViewsCopyNothing(t *testing.T) {
	s := newSession(t)
	first, stored := roundTrip(t, s, &sample{
		Rows: [][]float32{slices.Repeat([]float32{1, 2, 3}, 5000), nil, {4}}, Floats: make([]float64, 2000), Names: map[string][]string{"a": {"b", "a", ""}},
		Bytes: []uint8{0, 1}, Fixed: [2]float64{0, -1}, Count: new(0), Flags: []bool{false, true}, Inner: &sample{Count: new(-5), Rows: [][]float32{{6}}},
	})
	_, needs := roundTrip(t, s, &sample{Rows: [][]float32{first.Rows[0][1:9000]}, Floats: first.Floats})
	for _, ref := range needs {
		if !slices.Contains(stored, ref) && ref.Size > 200 {
			t.Errorf("the view stored %d new bytes", ref.Size)
		}
	}
}

func TestAViewOfAnAlteredCopyIsRefused(t *testing.T) {
	s := newSession(t)
	small, _ := roundTrip(t, s, &sample{Rows: [][]float32{{1, 2}}})
	small.Rows[0][0] = 5
	if _, _, err := s.Write(small); err == nil || !strings.Contains(err.Error(), "read-only") {
		t.Errorf("got %v", err)
	}
}
