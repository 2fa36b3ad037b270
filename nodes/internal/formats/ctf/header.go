package ctf

import (
	"bytes"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// The sizes of the parts of a .res4 file.
const (
	fixedSize, nameSize, sensorSize, coilSize     = 1844, 32, 1328, 80
	balanceSize, referenceNameSize, maxReferences = 1992, 31, 50
)

// The kinds of sensors that are told apart.
const (
	referenceMagnetometer = 0
	referenceGradiometer  = 1
	gradiometer           = 5
	electrode             = 9
	trigger               = 11
	headCoil              = 13
	clock                 = 17
)

type header struct {
	// Each trial has so many samples, of which some precede its trigger.
	trials, samples, beforeTrigger int
	// averaged counts the trials that went into an average, or is 0.
	averaged int
	rate     float64
	sensors  []sensor
	balances []binio.Block
}

type sensor struct {
	name        string
	kind, grade int
	// gain is counts per SI unit. Where reversed, the normals point the other way.
	gain     float64
	reversed bool
	// The centres of the first two coils, in metres, and the first one's normal.
	inner, outer, normal r3.Vec
}

func readHeader(file *binio.File, decode func([]byte) string) (*header, error) {
	in := binio.Cursor{File: file}
	fixed := in.Next(fixedSize, "the header")
	if in.Err == nil && !bytes.HasPrefix(fixed, []byte("MEG4")) {
		return nil, fmt.Errorf("it starts with %.8q, not with MEG4", []byte(fixed))
	}
	h := &header{averaged: fixed.BigInt(776, 2), samples: fixed.BigInt(1288, 4), rate: fixed.BigFloat64(1296), trials: fixed.BigInt(1312, 2), beforeTrigger: fixed.BigInt(1316, 4)}
	channels := fixed.BigInt(1292, 2)
	if in.Err == nil && (channels <= 0 || h.samples <= 0 || !(h.rate > 1e-3 && h.rate < 1e9)) {
		return nil, fmt.Errorf("from byte 1288 it states %d samples of %d channels at %g Hz", h.samples, channels, h.rate)
	}
	in.Next(max(0, fixed.BigInt(1836, 4)), "the description")
	for range in.Next(2, "the number of filters").BigInt(0, 2) {
		in.Next(8*in.Next(18, "a filter").BigInt(16, 2), "a filter")
	}
	names, sensors := in.Next(channels*nameSize, "the channels' names"), in.Next(channels*sensorSize, "the channels' header")
	var balances binio.Block
	if in.At < file.Size() {
		balances = in.Next(balanceSize*in.Next(2, "the compensation").BigInt(0, 2), "the compensation")
	}
	if in.Err != nil {
		return nil, in.Err
	}
	for i := range channels {
		h.sensors = append(h.sensors, readSensor(decode(names.Text(i*nameSize, nameSize)), sensors.From(i*sensorSize)))
	}
	h.balances = slices.Collect(slices.Chunk(balances, balanceSize))
	return h, nil
}

func readSensor(name string, raw binio.Block) sensor {
	const coils = 48
	vector := func(at int, scale float64) r3.Vec {
		return r3.Scale(scale, r3.Vec{X: raw.BigFloat64(at), Y: raw.BigFloat64(at + 8), Z: raw.BigFloat64(at + 16)})
	}
	return sensor{
		name: name, kind: raw.BigInt(0, 2), grade: raw.BigInt(42, 2), gain: raw.BigFloat64(8) * raw.BigFloat64(16), reversed: raw.BigFloat64(8) > 0,
		inner: vector(coils, 0.01), normal: vector(coils+32, 1), outer: vector(coils+coilSize, 0.01),
	}
}

// compensation gives the weights of the grade that the samples have, or nil.
func (h *header) compensation(channels []recording.Channel, decode func([]byte) string) *recording.Compensation {
	index, columns := map[string]int{}, map[int]int{}
	for i, s := range h.sensors {
		index[s.name] = i
	}
	out := &recording.Compensation{}
	for _, balance := range h.balances {
		row, known := index[decode(balance.Text(0, nameSize))]
		if !known || channels[row].Type != recording.Mag || string(balance.Cut(32, 4)) != fmt.Sprintf("G%dBR", channels[row].Grade()) {
			continue
		}
		weights := make([]float64, len(out.References))
		for i := range min(balance.BigInt(40, 2), maxReferences) {
			reference, known := index[decode(balance.Text(42+i*referenceNameSize, referenceNameSize))]
			if !known || channels[reference].Frame == nil || len(columns) > 4*maxReferences {
				return nil // forward says what is lacking
			} else if _, seen := columns[reference]; !seen {
				columns[reference], weights = len(weights), append(weights, 0)
				out.References = append(out.References, channels[reference])
			}
			// The coefficients apply to counts.
			weights[columns[reference]] = balance.BigFloat64(42+maxReferences*referenceNameSize+8*i) * h.sensors[reference].gain / h.sensors[row].gain
		}
		out.Channels, out.Weights = append(out.Channels, channels[row].Name), append(out.Weights, weights)
	}
	for i, weights := range out.Weights {
		out.Weights[i] = append(weights, make([]float64, len(out.References)-len(weights))...)
	}
	if len(out.References) == 0 {
		return nil
	}
	return out
}
