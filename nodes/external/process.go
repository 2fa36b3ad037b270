package external

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/gyrus/gyrus/engine"
)

// shownBytes of the end of a program's messages are kept.
const shownBytes = 4000

type tail struct{ text []byte }

func (t *tail) Write(more []byte) (int, error) {
	t.text = append(t.text, more...)
	t.text = t.text[max(0, len(t.text)-shownBytes):]
	return len(more), nil
}

func (s *step) runProgram(ctx context.Context, exchange string) error {
	limited, cancel := context.WithTimeout(ctx, time.Duration(s.Timeout*float64(time.Second)))
	defer cancel()
	words := make([]string, len(s.Command))
	for i, word := range s.Command {
		words[i] = strings.ReplaceAll(word, "{exchange}", exchange)
	}
	var stdout, stderr tail
	command := exec.CommandContext(limited, words[0], words[1:]...)
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = string(s.Folder), &stdout, &stderr, 2*time.Second
	// The step has one of the run's cores, unless the user's environment says otherwise.
	command.Env = append(append([]string{"OMP_NUM_THREADS=1", "PYTHONDONTWRITEBYTECODE=1"}, os.Environ()...), "GYRUS_EXCHANGE="+exchange)
	killAsGroup(command)
	err := command.Run()
	said := "It printed nothing."
	if text := strings.TrimSpace(string(stderr.text)); text != "" {
		said = "Its standard error ends with:\n" + text
	} else if text := strings.TrimSpace(string(stdout.text)); text != "" {
		said = "Its standard output ends with:\n" + text
	}
	said = strings.ReplaceAll(said, exchange, "$GYRUS_EXCHANGE")
	switch _, ran := errors.AsType[*exec.ExitError](err); {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	case limited.Err() != nil:
		return engine.BadArg("timeout", "%s was ended after %g s", words[0], s.Timeout).Fix("Raise timeout if it needs longer. %s", said)
	case ran:
		return engine.BadArg("command", "%s failed with %v", words[0], err).Fix("%s", said)
	}
	return engine.BadArg("command", "cannot start the program: %v", err).Fix("Install it, or give its path; a script beside the workflow is written ./name.")
}
