// Command gyrus runs EEG and MEG studies that are written as HCL workflows.
package main

import (
	"os"

	"github.com/gyrus/gyrus/cmd/cli"
)

func main() { os.Exit(cli.Main()) }
