package cli

import (
	"os"
	"os/signal"
	"syscall"
)

// stopSignals interrupt a command. A closed terminal does too, or the programs
// that exec has started would run on; but not under nohup.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}
