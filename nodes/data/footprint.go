package data

// Footprint implements engine.Sketch.
func (s *Signal) Footprint() float64 { return 4 * float64(len(s.Channels)) * float64(s.Length) }

// Footprint implements engine.Sketch. Crops are a view, and take nothing.
func (e *Epochs) Footprint() float64 {
	if e.Crops != nil {
		return 0
	}
	return float64(len(e.Trials)) * e.Outline().Footprint()
}

// Footprint implements engine.Sketch.
func (a *Array) Footprint() float64 {
	bytes := 4.0
	for _, axis := range a.Axes {
		bytes *= float64(axis.Len())
	}
	return bytes
}
