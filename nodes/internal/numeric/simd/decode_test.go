package simd

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

func TestScaleBigInt32IsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 35 {
		raw, got, want := []byte{0}, make([]float32, n+1), make([]float32, n+1)
		for i := range n {
			word := random.Uint32()
			raw, want[i] = binary.BigEndian.AppendUint32(raw, word), float32(float64(float64(int32(word))*3e-16)+1e-9)
		}
		ScaleBigInt32(got[:n], raw[1:], 3e-16, 1e-9)
		for i := range got {
			if got[i] != want[i] {
				t.Fatalf("%d of %d is %g, want %g", i, n, got[i], want[i])
			}
		}
	}
}
