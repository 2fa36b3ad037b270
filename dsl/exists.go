package dsl

import (
	"os"
	"path/filepath"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// existsFunc is exists for an expression of this module. To a module from git,
// nothing exists that it may not read.
func (m *module) existsFunc() function.Function {
	mayRead := m.readable()
	return function.New(&function.Spec{
		Params: []function.Parameter{{Name: "path", Type: cty.String}},
		Type:   function.StaticReturnType(cty.Bool),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			path := args[0].AsString()
			if !filepath.IsAbs(path) {
				path = filepath.Join(m.dir, path)
			}
			_, err := os.Stat(path)
			return cty.BoolVal(err == nil && mayRead(path)), nil
		},
	})
}
