package anatomy

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// Volume is a map in voxels.
type Volume struct {
	size    [3]int
	values  []float32 // x runs fastest
	toVoxel Transform // from millimetres
}

// ReadVolume reads a NIfTI-1 file with one volume.
func ReadVolume(path string) (*Volume, error) {
	raw, err := readFile(path)
	if err != nil {
		return nil, err
	} else if len(raw) < 352 || string(raw[344:347]) != "n+1" {
		return nil, errors.New("it is not a NIfTI-1 file")
	}
	big := raw[0] == 0
	short := func(at int) int { return int(binio.Int(2).BigEndian(big).At(raw[at:])) }
	single := func(at int) float64 { return binio.Float(4).BigEndian(big).At(raw[at:]) }
	for axis := 4; axis <= min(7, short(40)); axis++ {
		if short(40+2*axis) > 1 {
			return nil, fmt.Errorf("it holds %d volumes, and a map is one", short(40+2*axis))
		}
	}
	format, known := map[int]binio.Format{
		2: binio.Uint(1), 4: binio.Int(2), 8: binio.Int(4), 16: binio.Float(4), 64: binio.Float(8), 256: binio.Int(1), 512: binio.Uint(2),
	}[short(70)]
	if !known {
		return nil, fmt.Errorf("its data type %d is not supported", short(70))
	}
	v, c := &Volume{size: [3]int{short(42), short(44), short(46)}}, &cursor{rest: raw}
	c.take(int(single(108)))
	if v.values = numbers(c.take(binio.Product(v.size[:]...)*format.Size), format.BigEndian(big)); c.err != nil || len(v.values) == 0 {
		return nil, errShort
	}
	if slope := single(112); slope != 0 && !math.IsNaN(slope) {
		for i, value := range v.values {
			v.values[i] = float32(slope*float64(value) + single(116))
		}
	}
	toWorld := mat.NewDense(4, 4, nil)
	switch toWorld.Set(3, 3, 1); {
	case short(254) > 0:
		for i := range 12 {
			toWorld.Set(i/4, i%4, single(280+4*i))
		}
	case short(252) > 0:
		b, c, d := single(256), single(260), single(264)
		turn := r3.Rotation(quat.Number{Real: math.Sqrt(max(0, 1-b*b-c*c-d*d)), Imag: b, Jmag: c, Kmag: d})
		for j, step := range []r3.Vec{{X: single(80)}, {Y: single(84)}, {Z: math.Copysign(single(88), single(76))}} {
			step = turn.Rotate(step)
			toWorld.SetCol(j, []float64{step.X, step.Y, step.Z, 0})
			toWorld.Set(j, 3, single(268+4*j))
		}
	}
	var back mat.Dense
	if back.Inverse(toWorld) != nil {
		return nil, errors.New("its header does not say where the voxels lie")
	}
	v.toVoxel = back.RawMatrix().Data
	return v, nil
}

// At interpolates linearly at a point in metres. Missing voxels count as 0.
func (v *Volume) At(p r3.Vec) (value float64, inside bool) {
	p = v.toVoxel.Move(r3.Scale(1000, p))
	for corner := range 8 {
		index, stride, weight := 0, 1, 1.0
		for axis, x := range [3]float64{p.X, p.Y, p.Z} {
			at := math.Floor(x) + float64(corner>>axis&1)
			if weight *= 1 - math.Abs(x-at); !(at >= 0 && at < float64(v.size[axis])) {
				weight = 0
			}
			index, stride = index+stride*int(at), stride*v.size[axis]
		}
		if inside = inside || weight > 0; weight > 0 && !math.IsNaN(float64(v.values[index])) {
			value += weight * float64(v.values[index])
		}
	}
	return value, inside
}
