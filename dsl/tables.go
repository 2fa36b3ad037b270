package dsl

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// TableReader turns a file's content into rows by the text of a key column. A
// cell is a string, a float64, a bool or nil. The options are read_table's.
type TableReader func(content []byte, key string, options map[string]string) (map[string]map[string]any, error)

// tables remembers what read_table has read, since each instance may ask again.
type tables struct {
	sync.Mutex
	contents map[string][]byte
	values   map[string]cty.Value
}

// Tables gives the content of every file that read_table has read, by its path.
func (w *Workflow) Tables() map[string][]byte {
	w.tables.Lock()
	defer w.tables.Unlock()
	return maps.Clone(w.tables.contents)
}

func readsFiles(expr hcl.Expression) (calls bool) {
	if syntax, ok := expr.(hclsyntax.Node); ok {
		_ = hclsyntax.VisitAll(syntax, func(node hclsyntax.Node) hcl.Diagnostics {
			call, ok := node.(*hclsyntax.FunctionCallExpr)
			calls = calls || ok && (call.Name == "read_table" || call.Name == "exists")
			return nil
		})
	}
	return calls
}

// readTableFunc is read_table for an expression of this module.
func (m *module) readTableFunc() function.Function {
	mayRead := m.readable()
	return function.New(&function.Spec{
		Params:   []function.Parameter{{Name: "path", Type: cty.String}, {Name: "key", Type: cty.String}},
		VarParam: &function.Parameter{Name: "options", Type: cty.Map(cty.String)},
		Type:     function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			path, options := args[0].AsString(), map[string]string{}
			if !filepath.IsAbs(path) {
				path = filepath.Join(m.dir, path)
			}
			if !mayRead(path) {
				return cty.NilVal, function.NewArgErrorf(0, "a module from git may read only its own folder and the paths that it is given, and not %s; pass it in a variable of the type path", path)
			}
			for _, given := range args[2:] {
				for name, value := range given.AsValueMap() {
					if !value.IsNull() {
						options[name] = value.AsString()
					}
				}
			}
			return m.w.readTable(path, args[1].AsString(), options)
		},
	})
}

func (w *Workflow) readTable(path, key string, options map[string]string) (cty.Value, error) {
	w.tables.Lock()
	defer w.tables.Unlock()
	request := fmt.Sprintf("%q %q %q", path, key, options)
	if value, known := w.tables.values[request]; known {
		return value, nil
	} else if w.opts.ReadTable == nil {
		return cty.NilVal, errors.New("tables cannot be read here")
	} else if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return cty.NilVal, function.NewArgErrorf(0, "there is no file %s; a relative path starts from the workflow's folder", path)
	}
	content, err := os.ReadFile(path)
	var rows map[string]map[string]any
	if err == nil {
		rows, err = w.opts.ReadTable(content, key, options)
	}
	if err != nil {
		return cty.NilVal, fmt.Errorf("%s: %w", path, err)
	}
	objects := map[string]cty.Value{}
	for name, row := range rows {
		cells := map[string]cty.Value{}
		for column, cell := range row {
			switch cell := cell.(type) {
			case string:
				cells[column] = cty.StringVal(cell)
			case float64: // through text, so that it equals the number as a workflow spells it
				cells[column] = cty.MustParseNumberVal(strconv.FormatFloat(cell, 'g', -1, 64))
			case bool:
				cells[column] = cty.BoolVal(cell)
			default:
				cells[column] = cty.NullVal(cty.DynamicPseudoType)
			}
		}
		objects[name] = cty.ObjectVal(cells)
	}
	if w.tables.values == nil {
		w.tables.contents, w.tables.values = map[string][]byte{}, map[string]cty.Value{}
	}
	w.tables.contents[path], w.tables.values[request] = content, cty.ObjectVal(objects)
	return w.tables.values[request], nil
}

// readable gives the test of the paths that the module may read. It evaluates
// the module's variables now, since the test may run concurrently.
func (m *module) readable() func(path string) bool {
	if m.fence == "" {
		return func(string) bool { return true }
	}
	callerMay := m.parent.readable()
	if m.parent.fence == m.fence {
		return callerMay
	}
	var given []string
	for _, name := range slices.Sorted(maps.Keys(m.variables)) {
		if m.call.Body.Attributes[name] == nil || m.values["var."+name] != nil && !m.values["var."+name].done {
			continue
		}
		value, _ := m.variable(name) // its errors count where it is used
		_ = cty.Walk(value, func(_ cty.Path, item cty.Value) (bool, error) {
			if item.Type() != cty.String || !item.IsKnown() || item.IsNull() {
				return true, nil
			}
			// Mere text, such as "/" for a separator, opens no folder.
			if info, err := os.Stat(item.AsString()); err == nil && filepath.IsAbs(item.AsString()) && (m.variables[name].isPath || !info.IsDir()) {
				given = append(given, item.AsString())
			}
			return true, nil
		})
	}
	return func(path string) bool {
		return liesIn(path, m.fence) || callerMay(path) && slices.ContainsFunc(given, func(root string) bool { return liesIn(path, root) })
	}
}

// liesIn follows links. A path that does not exist is judged by its folder.
func liesIn(path, root string) bool {
	resolve := func(path string) string {
		path, _ = filepath.Abs(path) // it fails only without a working folder
		if real, err := filepath.EvalSymlinks(path); err == nil {
			return real
		} else if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
			return filepath.Join(folder, filepath.Base(path))
		}
		return path
	}
	inside, err := filepath.Rel(resolve(root), resolve(path))
	return err == nil && filepath.IsLocal(inside)
}

// itemsFunc reads a cell that lists several things.
var itemsFunc = function.New(&function.Spec{
	Params: []function.Parameter{{Name: "cell", Type: cty.DynamicPseudoType, AllowNull: true, AllowDynamicType: true}},
	Type:   function.StaticReturnType(cty.List(cty.String)),
	Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
		text, err := convert.Convert(args[0], cty.String)
		if err != nil || text.IsNull() {
			return cty.ListValEmpty(cty.String), err
		}
		separates := unicode.IsSpace
		if strings.ContainsAny(text.AsString(), ",;") { // names such as "EEG Fp1" then stay whole
			separates = func(r rune) bool { return r == ',' || r == ';' }
		}
		var items []cty.Value
		for item := range strings.FieldsFuncSeq(text.AsString(), separates) {
			if item = strings.TrimSpace(item); item != "" && item != "n/a" {
				items = append(items, cty.StringVal(item))
			}
		}
		if items == nil {
			return cty.ListValEmpty(cty.String), nil
		}
		return cty.ListVal(items), nil
	},
})

// lookupFunc also takes null for a default, which go-cty's refuses.
var lookupFunc = function.New(&function.Spec{
	Params: []function.Parameter{
		{Name: "map", Type: cty.DynamicPseudoType}, {Name: "key", Type: cty.String},
		{Name: "default", Type: cty.DynamicPseudoType, AllowNull: true, AllowDynamicType: true},
	},
	Type: function.StaticReturnType(cty.DynamicPseudoType),
	Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
		if !args[2].IsNull() {
			return stdlib.LookupFunc.Call(args)
		} else if t := args[0].Type(); !t.IsObjectType() && !t.IsMapType() {
			return cty.NilVal, function.NewArgErrorf(0, "lookup needs a map")
		}
		entries, key := args[0].AsValueMap(), args[1].AsString()
		if value, found := entries[key]; found {
			return value, nil
		}
		// A spreadsheet turns 01 into 1, and the subject would silently lose its settings.
		loose := func(key string) string {
			return strings.TrimLeft(strings.TrimPrefix(strings.ToLower(key), "sub-"), "0")
		}
		for _, other := range slices.Sorted(maps.Keys(entries)) {
			if loose(other) == loose(key) {
				return cty.NilVal, function.NewArgErrorf(1, "there is no key %q, but there is %q; spell both alike", key, other)
			}
		}
		return args[2], nil
	},
})
