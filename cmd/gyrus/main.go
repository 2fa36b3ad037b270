// Command gyrus runs EEG and MEG studies that are written as HCL workflows.
package main

import (
	"os"

	"github.com/gyrus/gyrus/cmd/cli"
	"github.com/gyrus/gyrus/cmd/internal/supervisor"
)

func main() {
	if len(os.Args) > 1 && os.Args[1] == "run" {
		os.Exit(supervisor.Run(func() int { return cli.Main() }))
	}
	os.Exit(cli.Main())
}
