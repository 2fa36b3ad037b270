// Package cli is the gyrus command. A lab's own binary calls [Main] with the
// kinds that it adds.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gyrus/gyrus/cmd/internal/supervisor"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
)

// Version is that of this release of Gyrus.
const Version = "0.2.0"

// exitStatus is an error whose message has been printed already.
type exitStatus int

const (
	exitFailed      exitStatus = 1
	exitBadInput    exitStatus = 2
	exitInterrupted exitStatus = 130
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

type app struct {
	kinds          []*engine.Kind
	stdout, stderr io.Writer
	// terminal is true if standard error is one that can redraw a line.
	terminal, color bool
	secrets         *secrets
}

// Main runs the command line with the built-in kinds and any extra ones, and
// returns the exit status.
func Main(extra ...*engine.Kind) int {
	a := &app{kinds: append(nodes.Catalogue(), extra...), secrets: &secrets{}}
	a.stdout, a.stderr = os.Stdout, discreet{os.Stderr, a.secrets}
	a.terminal = term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	a.color = a.terminal && os.Getenv("NO_COLOR") == ""

	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	defer stop()
	// A second Ctrl-C ends the process at once. A supervisor sees to that itself,
	// since its child gets the first one twice: from it and from the terminal.
	if supervisor.Current() == nil {
		context.AfterFunc(ctx, func() {
			signal.Ignore(syscall.SIGHUP) // a closed terminal sends two
			stop()
		})
	}

	command, err := a.rootCommand().ExecuteContextC(ctx)
	status, reported := errors.AsType[exitStatus](err)
	if err != nil && !reported {
		a.sayf("Error: %v\nRun `%s --help` for usage.", err, command.CommandPath())
		status = exitBadInput
	}
	return int(status)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "gyrus",
		Short:         "Run EEG and MEG studies that are written as HCL workflows",
		Example:       "  gyrus init motor-imagery\n  gyrus run motor-imagery",
		Version:       Version,
		SilenceErrors: true, SilenceUsage: true,
	}
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		a.runCommand(),
		a.showCommand(),
		a.viewCommand(),
		a.checkCommand(),
		a.planCommand(),
		a.auditCommand(),
		a.graphCommand(),
		a.fmtCommand(),
		a.lspCommand(),
		a.nodesCommand(),
		a.initCommand(),
		a.inspectCommand(),
		a.cacheCommand(),
		a.lockCommand(),
		a.diffCommand(),
		a.workerCommand(),
		&cobra.Command{Use: "version", Short: "Print the version", Args: takes(0, 0), Run: func(*cobra.Command, []string) { a.printf("gyrus %s\n", Version) }},
	)
	return root
}

// printf writes a result. A closed pipe ends the process by its signal.
func (a *app) printf(format string, args ...any) {
	_, _ = io.WriteString(a.stdout, a.secrets.hide(fmt.Sprintf(format, args...)))
}

// sayf writes a line of progress or a message.
func (a *app) sayf(format string, args ...any) { _, _ = fmt.Fprintf(a.stderr, format+"\n", args...) }

func (a *app) fail(status exitStatus, err error) error {
	a.sayf("Error: %v", err)
	return status
}

func (a *app) printJSON(value any) error {
	if err := writeJSON(discreet{a.stdout, a.secrets}, value); err != nil {
		return a.fail(exitFailed, err)
	}
	return nil
}

func writeJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func plural(count int, noun string) string {
	return fmt.Sprintf("%d %s", count, english.PluralWord(count, noun, ""))
}
