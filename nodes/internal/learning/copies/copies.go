// Package copies finds trials with the same samples, also after rounding, a
// change of scale or a little added noise.
package copies

import (
	"math"
	"math/bits"
	"sync"
)

// Print holds the signs of 128 second differences of a trial. It is zero if the
// trial is too small or too flat to have one.
type Print [2]uint64

const (
	printBits = 128
	// Copies differ in at most near bits; trials that correlate at 0.99 differ in
	// about 6. Unrelated ones differ in about 64.
	near = 12
	// A trial that has others between near and apart is one of a family, as with a
	// blink in many trials, and its nearest need not be a copy.
	apart     = 28
	witnesses = 256
)

// Take makes the Print of rows of samples. A lag of 0.1 s cancels mains at 50 and
// at 60 Hz, and a second difference cancels drift: both would make all trials alike.
func Take(rows [][]float32, rate float64) (print Print) {
	if len(rows) == 0 {
		return print
	}
	lag := max(1, int(math.Round(rate/10)))
	if 5*lag > len(rows[0]) {
		lag = max(1, len(rows[0])/8)
	}
	width := len(rows[0]) - 2*lag
	places, ties := width*len(rows), 0
	if places < printBits/2 {
		return print
	}
	for bit := range printBits {
		place := int(uint64(uint32(bit)*0x9e3779b9) * uint64(places) >> 32) // steps of the golden ratio spread evenly
		row := rows[place/width][place%width:]
		switch bend := float64(row[0]) + float64(row[2*lag]) - 2*float64(row[lag]); {
		case bend > 0:
			print[bit/64] |= 1 << (bit % 64)
		case !(bend < 0):
			ties++
		}
	}
	if ties > printBits/4 {
		return Print{}
	}
	return print
}

func (p Print) distance(q Print) int {
	return bits.OnesCount64(p[0]^q[0]) + bits.OnesCount64(p[1]^q[1])
}

// band gives 16 of the bits. Copies nearly always agree in one of the eight.
func (p Print) band(i int) uint16 { return uint16(p[i/4] >> (i % 4 * 16)) }

// chainEnds holds tables of zeros, with an entry for each value of a band.
var chainEnds = sync.Pool{New: func() any { return new([1 << 16]int32) }}

// Find lists the wanted prints that have a copy among the known ones, in time
// that grows with their number and not with its square.
func Find(wanted, known []Print) (found []int) {
	const bands, mostInBand = 8, 32
	// Prints with one value of a band form a chain. Links count from 1.
	type link struct{ before, length int32 }
	last, links, copied := chainEnds.Get().(*[1 << 16]int32), make([]link, len(wanted)+1), make([]bool, len(wanted))
	defer chainEnds.Put(last)
	for band := range bands {
		for i, print := range wanted {
			if end := &last[print.band(band)]; print != (Print{}) && links[*end].length < mostInBand {
				links[i+1], *end = link{*end, links[*end].length + 1}, int32(i+1)
			}
		}
		for _, print := range known {
			for at := last[print.band(band)]; at > 0 && print != (Print{}); at = links[at].before {
				copied[at-1] = copied[at-1] || print.distance(wanted[at-1]) <= near
			}
		}
		for _, print := range wanted {
			last[print.band(band)] = 0
		}
	}
	for i, print := range wanted {
		if copied[i] && print.standsOut(known) {
			found = append(found, i)
		}
	}
	return found
}

// standsOut is true if few of the others are near, and none is merely similar.
func (p Print) standsOut(others []Print) bool {
	count, alike := min(len(others), witnesses), 0
	for i := range count {
		if distance := p.distance(others[i*len(others)/count]); distance <= near {
			alike++
		} else if distance <= apart {
			return false
		}
	}
	return alike <= max(2, count/10)
}
