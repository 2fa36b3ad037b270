// Command gyrus runs EEG and MEG studies that are written as HCL workflows.
package main

import (
	"os"

	"github.com/gyrus/gyrus/cmd/cli"
	_ "github.com/gyrus/gyrus/cmd/internal/supervisor/early" // outlives a run's want of memory
)

func main() { os.Exit(cli.Main()) }
