package data

import "github.com/gyrus/gyrus/engine"

func init() { engine.RegisterType[*Files]("files") }

// Files holds a file, and then its companions, as bytes.
type Files struct {
	// Names have no folder.
	Names    []string
	Contents [][]byte
}
