package cache

import (
	"encoding/hex"
	"fmt"

	"github.com/zeebo/blake3"
)

// Hash identifies bytes by their content.
type Hash [32]byte

// Key identifies a computation. It is a type of its own so that it cannot be
// confused with the Hash of what the computation gave.
type Key [32]byte

// Sum returns the hash of the concatenated parts.
func Sum(parts ...[]byte) Hash {
	if len(parts) == 1 {
		return blake3.Sum256(parts[0])
	}
	hasher := blake3.New()
	for _, part := range parts {
		_, _ = hasher.Write(part) // a hasher never fails
	}
	return Hash(hasher.Sum(nil))
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }
func (k Key) String() string  { return Hash(k).String() }

// MarshalText writes the hash in hexadecimal.
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// MarshalText writes the key in hexadecimal.
func (k Key) MarshalText() ([]byte, error) { return Hash(k).MarshalText() }

// UnmarshalText reads what MarshalText wrote.
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(h)) {
		return fmt.Errorf("%q is not a hash of 64 hexadecimal digits", text)
	}
	_, err := hex.Decode(h[:], text)
	return err
}

// UnmarshalText reads what MarshalText wrote.
func (k *Key) UnmarshalText(text []byte) error { return (*Hash)(k).UnmarshalText(text) }
