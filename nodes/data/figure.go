package data

import "github.com/gyrus/gyrus/engine"

// Figure is a picture.
type Figure struct {
	// SVG is a whole document.
	SVG string
}

func init() { engine.RegisterType[*Figure]("figure") }
