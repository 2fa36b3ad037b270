package source

import (
	"errors"
	"fmt"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// readError shows a reader's error at the argument that can mend it, or else
// at the one that names the file.
func readError(arg string, path engine.Path, err error) error {
	if _, placed := errors.AsType[*engine.Error](err); placed || err == nil {
		return err
	} else if _, ok := errors.AsType[*recording.NoChannelError](err); ok {
		return data.ChannelError("channels", fmt.Errorf("%s: %w", path, err))
	}
	remedy := "Mend the file, replace it with a good copy, or leave it out with `where`."
	if ask, ok := errors.AsType[*recording.ArgError](err); ok {
		if remedy = ask.Remedy; ask.Arg != "path" { // which stands for the file at hand
			arg = ask.Arg
		}
	} else if _, ok := errors.AsType[*recording.MissingError](err); ok {
		remedy = "Put that file into the same folder."
	}
	return engine.BadArg(arg, "cannot read %s: %v", path, err).Fix("%s", remedy)
}
