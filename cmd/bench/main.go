// Command bench times Gyrus and its peers in turn, on the same input and
// threads. Run it from the repository's root, on an otherwise idle machine:
//
//	go run ./cmd/bench [NAME...]
package main

import (
	"embed"
	"os"

	"github.com/gyrus/gyrus/nodes/bench"
)

//go:embed peers/*.py
var peers embed.FS

func main() { os.Exit(bench.Main(peers, os.Args[1:])) }
