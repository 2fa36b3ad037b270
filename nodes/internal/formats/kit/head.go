package kit

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Head says where the head was, in metres. What is nil is taken from the recording.
type Head struct {
	// Markers are the coils on the head as the scanner found them; one that it
	// did not find is nil.
	Markers [][]float64
	// Points are the nasion, the left and right ear, and the coils, as they were
	// digitised. Shape holds more points in the same frame.
	Points, Shape [][]float64
}

// ReadMarkers reads a marker file (.mrk or .sqd), or text with x, y, z in metres.
func ReadMarkers(raw []byte, opts recording.Options) ([][]float64, error) {
	if !Sniff(raw) {
		return readPoints(raw, opts)
	}
	r := newReader(binio.FromBytes(raw))
	markers := r.markers()
	if r.err == nil && len(markers) == 0 {
		return nil, errors.New("it holds no markers")
	}
	return markers, r.err
}

// ReadPoints reads a digitiser's text, with x, y, z in millimetres, or Polhemus's
// own .elp and .hsp, in metres.
func ReadPoints(raw []byte, opts recording.Options) ([][]float64, error) {
	points, err := readPoints(raw, opts)
	recording.ToMetres(points)
	return points, err
}

func readPoints(raw []byte, opts recording.Options) (points [][]float64, err error) {
	text, err := delimited.Decode(raw, opts)
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(text) {
		var point []float64
		fields := strings.Fields(strings.TrimPrefix(line, "%F"))
		for _, field := range fields {
			if value, ok := delimited.Number(field); ok {
				point = append(point, value)
			}
		}
		if len(point) == 3 && len(fields) == 3 {
			points = append(points, point)
		}
	}
	if len(points) == 0 {
		return nil, errors.New("no line holds x, y and z")
	}
	return points, nil
}

func (r *reader) markers() (markers [][]float64) {
	const before, size = 4 + 2*16*8 + 4, 64 // two transforms precede them
	list := r.section(sectionMarkers)
	if list.count < 1 {
		return nil
	}
	count := r.read(list.offset, before, "the markers").Int(before-4, 4)
	entries := r.read(list.offset+before, size*min(max(count, 0), 8), "the markers")
	for at := 0; at < len(entries); at += size {
		if markers = append(markers, nil); entries.Int(at+12, 4) != 0 {
			markers[len(markers)-1] = pointAt(entries, at+40)
		}
	}
	return markers
}

// ownHead reads what newer systems store in the recording.
func (r *reader) ownHead() (head Head, electrodes map[string][]float64) {
	const size = 32
	list := r.section(sectionPoints)
	if list.count < 1 {
		return Head{Markers: r.markers()}, nil
	}
	entries, electrodes := r.read(list.offset, binio.Product(size, list.count), "the digitised points"), map[string][]float64{}
	for at := 0; at < len(entries); at += size {
		if name, point := strings.ToLower(string(entries.Text(at, 8))), pointAt(entries, at+8); !recording.IsPosition(point) {
			continue
		} else if name == "" {
			head.Shape = append(head.Shape, point)
		} else {
			electrodes[name] = point
		}
	}
	if electrodes["fidnz"] != nil && electrodes["fidt9"] != nil && electrodes["fidt10"] != nil {
		for _, name := range strings.Fields("fidnz fidt9 fidt10 hpi_1 hpi_2 hpi_3 hpi_4 hpi_5") {
			head.Points = append(head.Points, electrodes[name])
		}
	}
	head.Markers = r.markers()
	return head, electrodes
}

// placeHead fills in the points, the electrodes' positions and the transform
// that takes the markers to the digitised coils.
func (r *reader) placeHead(info *recording.Info, all []*ingest.Column, given Head, opts recording.Options) error {
	head, electrodes := r.ownHead()
	if r.err != nil {
		opts.Warn("the head's position cannot be read: %v", r.err)
		head = Head{}
	}
	if given.Markers != nil {
		head.Markers = given.Markers
	}
	if given.Points != nil {
		head.Points, head.Shape, electrodes = given.Points, nil, nil
	}
	if given.Shape != nil {
		head.Shape = given.Shape
	}
	if head.Points == nil && given.Markers == nil && given.Shape == nil {
		return nil
	}
	var toHead func([]float64) []float64
	if len(head.Points) >= 3 {
		toHead = recording.HeadFrame(head.Points[0], head.Points[1], head.Points[2])
	}
	if toHead == nil {
		return recording.Ask("elp", "Give a file with the nasion, the left and right ear, and then the marker coils.", "the landmarks that place the head are missing, or lie on a line")
	}
	var scanned, digitised []float64
	for i, point := range head.Points {
		if point == nil {
			continue
		}
		info.Points = append(info.Points, recording.Point{Kind: []string{"nasion", "lpa", "rpa", "hpi"}[min(i, 3)], Position: [3]float64(toHead(point))})
		if coil := i - 3; coil >= 0 && coil < len(head.Markers) && recording.IsPosition(head.Markers[coil]) {
			scanned, digitised = append(scanned, fromScanner(head.Markers[coil])...), append(digitised, toHead(point)...)
		}
	}
	for _, point := range head.Shape {
		info.Points = append(info.Points, recording.Point{Kind: "shape", Position: [3]float64(toHead(point))})
	}
	for _, c := range all {
		if point := electrodes[strings.ToLower(c.Name)]; point != nil && c.Type == recording.EEG {
			c.Position = toHead(point)
		}
	}
	if len(scanned) < 9 {
		if given.Points != nil || given.Markers != nil {
			return recording.Ask("mrk", "Give the marker file of this session, and the coils in `elp`.", "%d coils were both digitised and found by the scanner, but 3 are needed", len(scanned)/3)
		}
		return nil
	}
	transform, misfit, err := fitRigid(scanned, digitised)
	if info.DeviceToHead = transform; misfit > 0.01 {
		opts.Warn("the markers lie up to %.0f mm from the digitised coils; check that both list the coils in the same order", 1e3*misfit)
	}
	return err
}

// fitRigid finds the rotation and shift that bring points closest to their
// partners (Kabsch 1976), and the largest distance that remains.
func fitRigid(from, to []float64) (transform []float64, misfit float64, err error) {
	n := len(from) / 3
	var fromMean, toMean [3]float64
	for i := range from {
		fromMean[i%3] += from[i] / float64(n)
		toMean[i%3] += to[i] / float64(n)
	}
	a, b := mat.NewDense(n, 3, nil), mat.NewDense(n, 3, nil)
	for i := range from {
		a.Set(i/3, i%3, from[i]-fromMean[i%3])
		b.Set(i/3, i%3, to[i]-toMean[i%3])
	}
	var cross, u, v, rotation, rest mat.Dense
	var svd mat.SVD
	cross.Mul(b.T(), a)
	if sum := mat.Sum(&cross); sum-sum != 0 || !svd.Factorize(&cross, mat.SVDFull) {
		return nil, 0, fmt.Errorf("the %d marker coils give no position of the head", n)
	}
	svd.UTo(&u)
	svd.VTo(&v)
	rotation.Product(&u, mat.NewDiagDense(3, []float64{1, 1, math.Copysign(1, mat.Det(&u)*mat.Det(&v))}), v.T())
	for i := range 3 {
		row := rotation.RawRowView(i)
		transform = append(transform, row[0], row[1], row[2], toMean[i]-row[0]*fromMean[0]-row[1]*fromMean[1]-row[2]*fromMean[2])
	}
	rest.Mul(a, rotation.T())
	rest.Sub(&rest, b)
	for i := range n {
		misfit = max(misfit, mat.Norm(rest.RowView(i), 2))
	}
	return append(transform, 0, 0, 0, 1), misfit, nil
}
