package view

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
)

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (c *countingReader) ReadAt(into []byte, at int64) (int, error) {
	c.bytes += len(into)
	return c.ReaderAt.ReadAt(into, at)
}

func TestAnyStretchShowsItsExtremesAtABoundedCost(t *testing.T) {
	const length = 300_007
	random, row := rand.New(rand.NewPCG(1, 2)), make([]float32, length)
	for i := range row {
		row[i] = float32(random.NormFloat64())
	}
	signal := &data.Signal{Rate: 1000, Length: length, Data: [][]float32{slices.Repeat([]float32{float32(math.NaN())}, length), row}}
	signal.Channels = []data.Channel{{Name: "gone", Type: "eeg"}, {Name: "noise", Type: "eeg"}}
	var file bytes.Buffer
	if _, err := WriteTraces(&file, "id", signal); err != nil {
		t.Fatal(err)
	}
	for range 200 {
		span := int(math.Exp(random.Float64() * math.Log(length)))
		from, columns, reader := random.IntN(length-span+1), 1+random.IntN(min(span, 300)), &countingReader{ReaderAt: bytes.NewReader(file.Bytes())}
		extremes, err := readTraces(reader, from, from+span, columns, []int{1, 0})
		if err != nil || reader.bytes > headerSize+2*4*(finestBin+8)*columns {
			t.Fatalf("%d samples in %d columns read %d bytes: %v", span, columns, reader.bytes, err)
		}
		edge := func(column int) int { return max(0, min(length, from+column*span/columns)) }
		for column := range columns {
			least, largest := extremes[2*column], extremes[2*column+1]
			own, near := row[edge(column):edge(column+1)], row[edge(column-2):edge(column+3)]
			if least < slices.Min(near) || largest > slices.Max(near) || least > largest || slices.Max(own) > slices.Max(extremes[2*column:2*min(columns, column+2)]) {
				t.Fatalf("column %d of %d, over %d samples from %d: %g to %g", column, columns, span, from, least, largest)
			}
			if gone := extremes[2*(columns+column):]; gone[0] <= gone[1] {
				t.Fatalf("missing samples show as %v", gone[:2])
			}
		}
	}
}
