// Package seeded derives random streams from a seed and from what they are
// for, so that draws never depend on the order in which work is done.
package seeded

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/zeebo/blake3"
)

func digest(seed int, purpose []any) [32]byte {
	text := fmt.Appendf(nil, "%d", seed)
	for _, part := range purpose {
		text = fmt.Appendf(text, "\x00%v", part)
	}
	return blake3.Sum256(text)
}

// New returns the stream for a purpose made of strings and numbers.
func New(seed int, purpose ...any) *rand.Rand {
	sum := digest(seed, purpose)
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}

// Rank returns one draw. Sorting things by the Rank of their identity
// shuffles them in a way that does not depend on their present order.
func Rank(seed int, identity ...any) uint64 {
	sum := digest(seed, identity)
	return binary.LittleEndian.Uint64(sum[:])
}
