// Package early puts `gyrus run` under a supervisor when it is imported.
//
// Go initialises a package soon after those that it imports, and these are few.
// So the supervisor is spared most of the others, which take as long as a short run.
package early

import (
	"os"

	"github.com/gyrus/gyrus/cmd/internal/supervisor"
)

func init() {
	if len(os.Args) > 1 && os.Args[1] == "run" {
		supervisor.Start()
	}
}
