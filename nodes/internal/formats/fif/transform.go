package fif

// Transform is a rigid map between two coordinate frames.
type Transform struct {
	From, To int
	// Matrix is 4 x 4, by rows.
	Matrix []float64
}

// Transform reads a coordinate transform.
func (t Tag) Transform() Transform {
	raw := t.bytes(56)
	v := floats(raw[8:56])
	return Transform{intAt(raw, 0), intAt(raw, 4), []float64{v[0], v[1], v[2], v[9], v[3], v[4], v[5], v[10], v[6], v[7], v[8], v[11], 0, 0, 0, 1}}
}

// Inverse returns the map back.
func (t Transform) Inverse() Transform {
	back := make([]float64, 16)
	for i := range 3 {
		for j := range 3 {
			back[4*i+j] = t.Matrix[4*j+i]
			back[4*i+3] -= t.Matrix[4*j+i] * t.Matrix[4*j+3]
		}
	}
	back[15] = 1
	return Transform{t.To, t.From, back}
}

// Transform gives the matrix between two frames, which the block may store in
// either direction, or nil.
func (b *Block) Transform(from, to int) []float64 {
	for _, tag := range b.All(TagTransform) {
		if t := tag.Transform(); t.From == from && t.To == to {
			return t.Matrix
		} else if t.From == to && t.To == from {
			return t.Inverse().Matrix
		}
	}
	return nil
}
