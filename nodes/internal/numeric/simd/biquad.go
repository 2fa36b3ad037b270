package simd

// Width is the number of signals that Biquad filters at once.
const Width = 16

// Lanes is one sample of Width signals.
type Lanes [Width]float64

// Section is a second-order filter whose first denominator term is 1.
type Section struct{ B0, B1, B2, A1, A2 float64 }

// SectionState holds the two delays of the transposed direct form II.
type SectionState [2]Lanes

// Biquads filters samples with each section in turn, as Biquad does.
func Biquads(samples []Lanes, sections []Section, states []SectionState, backward bool) {
	states = states[:len(sections)]
	for ; wide && len(samples) > 0 && len(sections) >= 2; sections, states = sections[2:], states[2:] {
		if backward {
			twoBiquads(&samples[len(samples)-1], len(samples), -Width*8, &sections[0], &states[0])
		} else {
			twoBiquads(&samples[0], len(samples), Width*8, &sections[0], &states[0])
		}
	}
	for i := range sections {
		Biquad(samples, &sections[i], &states[i], backward)
	}
}

// Biquad filters samples in place, from the last to the first if backward.
func Biquad(samples []Lanes, s *Section, state *SectionState, backward bool) {
	if len(samples) == 0 {
		return
	}
	first, step := 0, 1
	if backward {
		first, step = len(samples)-1, -1
	}
	if vectorized {
		biquad(&samples[first], len(samples), step*Width*8, s, state)
		return
	}
	for i := range samples {
		at := &samples[first+i*step]
		for lane, x := range at {
			y := s.B0*x + state[0][lane]
			at[lane], state[0][lane], state[1][lane] = y, s.B1*x+state[1][lane]-s.A1*y, s.B2*x-s.A2*y
		}
	}
}

// Interleave copies samples from start on of up to Width rows into lanes.
func Interleave(dst []Lanes, rows [][]float32, start int) {
	lanes, whole := vectorPart(len(rows), len(dst))
	done := 0
	for ; wide && done+8 <= lanes; done += 8 {
		interleave8(&dst[0][done], eightRows(rows[done:], start, whole), whole)
	}
	for lane := done; lane < lanes; lane += 4 {
		interleave4(&dst[0][lane], fourRows(rows[lane:], start, whole), whole)
	}
	for lane, row := range rows {
		for i := scalarStart(lane, lanes, whole); i < len(dst); i++ {
			dst[i][lane] = float64(row[start+i])
		}
	}
}

// Deinterleave undoes Interleave.
func Deinterleave(rows [][]float32, start int, src []Lanes) {
	lanes, whole := vectorPart(len(rows), len(src))
	done := 0
	for ; wide && done+8 <= lanes; done += 8 {
		deinterleave8(&src[0][done], eightRows(rows[done:], start, whole), whole)
	}
	for lane := done; lane < lanes; lane += 4 {
		deinterleave4(&src[0][lane], fourRows(rows[lane:], start, whole), whole)
	}
	for lane, row := range rows {
		for i := scalarStart(lane, lanes, whole); i < len(src); i++ {
			row[start+i] = float32(src[i][lane])
		}
	}
}

// vectorPart gives the rows and samples that whole 4 x 4 blocks cover.
func vectorPart(rows, samples int) (lanes, whole int) {
	if !vectorized || samples < 4 {
		return 0, 0
	}
	return rows &^ 3, samples &^ 3
}

func scalarStart(lane, lanes, whole int) int {
	if lane < lanes {
		return whole
	}
	return 0
}

func fourRows(rows [][]float32, start, n int) *[4]*float32 {
	return &[4]*float32{&rows[0][start:][:n][0], &rows[1][start:][:n][0], &rows[2][start:][:n][0], &rows[3][start:][:n][0]}
}

func eightRows(rows [][]float32, start, n int) *[8]*float32 {
	var firsts [8]*float32
	for i := range firsts {
		firsts[i] = &rows[i][start:][:n][0]
	}
	return &firsts
}
