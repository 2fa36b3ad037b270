package engine

import "os"

// Pinner is a kind that fetches something, and pins it in the workflow's lock
// file. Run fills in the arguments that it has pinned. Its result is stored
// under the key that they give, which is the one that later runs look for.
type Pinner interface {
	// PinIn is called before Check with the folder of the lock file.
	PinIn(dir string)
}

// rekey gives an instance that has run the key of what it has pinned.
func (i *Instance) rekey(args any, in *ingredients, rec *record) {
	if _, pins := args.(Pinner); pins {
		listed := listArguments(i.Node.Kind.Schema, args)
		in.Args, rec.Args, i.arguments = listed.keyed, listed.keyed, i.group.step.compact(listed.shown)
		i.Key = in.key()
	}
}

// Adopt gives the content of a file in the WorkDir, to be put in the result.
// A large file is moved into the cache and mapped, so it takes no memory.
func (e *Env) Adopt(path string) ([]byte, error) {
	if e.session == nil {
		return os.ReadFile(path)
	}
	return e.session.Adopt(path)
}
