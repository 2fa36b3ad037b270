package dsl

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/go-version"
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
)

const (
	maxModuleDepth = 16
	maxModules     = 1000
)

// module is the root workflow, or one use of a module.
type module struct {
	// strict holds for the modules within it too.
	strict bool
	w      *Workflow
	dir    string // absolute
	shown  string // the same folder as the user would write it
	fence  string // set within a fetched module
	prefix string // of its nodes' names
	parent *module
	call   *hclsyntax.Block // in the parent

	blocks      []*hclsyntax.Block
	declared    map[string]hcl.Range
	variables   map[string]*variable
	locals      map[string]*hclsyntax.Attribute
	children    map[string]*module
	nodes       map[string]map[string]*nodeBlock // by kind, then name
	outputs     map[string]*hclsyntax.Block
	outputOrder []string
	values      map[string]*symbol
}

// remoteSource matches a URL, git's "transport::address", and user@host:path.
var remoteSource = regexp.MustCompile(`^([\w+.-]+(://|::)|[^/@]+@[^/:]+:)`)

var reservedBlocks = []string{"workflow", "variable", "locals", "module", "output"}

func (w *Workflow) loadModule(path, fence string, parent *module, call *hclsyntax.Block) *module {
	m := &module{
		w: w, shown: path, fence: fence, parent: parent, call: call,
		declared: map[string]hcl.Range{}, variables: map[string]*variable{}, locals: map[string]*hclsyntax.Attribute{},
		children: map[string]*module{}, nodes: map[string]map[string]*nodeBlock{}, outputs: map[string]*hclsyntax.Block{}, values: map[string]*symbol{},
	}
	var from *hcl.Range
	if call != nil {
		from, m.prefix = call.Body.Attributes["source"].Expr.Range().Ptr(), parent.prefix+"module."+call.Labels[0]+"."
	}
	files, err := w.opts.FilesOf(path)
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s holds no .hcl file", path)
	}
	if err != nil {
		w.diags = append(w.diags, problem(from, "cannot read the workflow: "+err.Error(), "Give a .hcl file or a folder of them; `gyrus init` writes an example."))
		return nil
	}
	if w.opts.isFile(path) {
		m.shown = filepath.Dir(path)
	}
	m.dir, _ = filepath.Abs(m.shown) // reading has just worked
	w.modules = append(w.modules, m)
	for _, file := range files {
		if body := w.parse(file, from); body != nil {
			for _, attr := range attributesOf(body) {
				w.errorf(attr.NameRange, fmt.Sprintf("%q stands outside any block", attr.Name),
					"Put it in a locals block, or, if it sets a variable, in a file named *.vars.hcl that you pass with --var-file.")
			}
			for _, block := range body.Blocks {
				m.declare(block)
			}
		}
	}
	return m
}

func (m *module) declare(block *hclsyntax.Block) {
	w := m.w
	switch block.Type {
	case "workflow":
		m.readWorkflowBlock(block)
		return
	case "locals":
		w.allowOnly(block, nil, slices.Collect(maps.Keys(block.Body.Attributes))...)
		for _, attr := range attributesOf(block.Body) {
			if m.claim("local."+attr.Name, attr.NameRange) {
				m.locals[attr.Name] = attr
			}
		}
		m.blocks = append(m.blocks, block)
		return
	}
	if w.kinds[block.Type] == nil && !slices.Contains(reservedBlocks, block.Type) {
		w.errorf(block.TypeRange, fmt.Sprintf("there is no kind of node called %q", block.Type), engine.SuggestKind(block.Type, w.opts.Kinds, reservedBlocks...)+" `gyrus nodes` lists the kinds.")
		// Remembered, so that references to it are not reported as well.
		if len(block.Labels) > 0 {
			m.declared["unknown."+block.Labels[0]] = block.TypeRange
		}
		return
	}
	if len(block.Labels) != 1 || !hclsyntax.ValidIdentifier(block.Labels[0]) {
		w.errorf(block.DefRange(), fmt.Sprintf("this %s block needs one name, of letters, digits, _ and -", block.Type), fmt.Sprintf(`Write %s "my_name" { }.`, block.Type))
		return
	}
	name := block.Labels[0]
	if !m.claim(block.Type+"."+name, block.DefRange()) {
		return
	}
	m.blocks = append(m.blocks, block)
	switch block.Type {
	case "variable":
		m.variables[name] = m.readVariable(block)
	case "module":
		m.children[name] = m.loadChild(block)
	case "output":
		if w.allowOnly(block, nil, "value", "description", "format"); w.require(block, "value") {
			m.outputs[name], m.outputOrder = block, append(m.outputOrder, name)
		}
	default:
		m.declareNode(block)
		m.declareOutputsWithin(block)
	}
}

func (m *module) claim(name string, at hcl.Range) bool {
	first, taken := m.declared[name]
	if taken {
		m.w.errorf(at, name+" is declared twice", fmt.Sprintf("Rename this one or the one in %s on line %d.", first.Filename, first.Start.Line))
	} else {
		m.declared[name] = at
	}
	return !taken
}

func (m *module) readWorkflowBlock(block *hclsyntax.Block) {
	w := m.w
	if w.allowOnly(block, nil, "title", "description", "required_version", "strict"); !m.claim("workflow", block.DefRange()) {
		return
	}
	if m.parent == nil {
		if title := strings.TrimSpace(w.literal(block.Body, "title") + " " + strings.Join(block.Labels, " ")); title != "" {
			w.Title = title
		}
		w.Description = strings.TrimSpace(w.literal(block.Body, "description"))
	}
	if attr := block.Body.Attributes["strict"]; attr != nil {
		if value, diags := attr.Expr.Value(nil); diags.HasErrors() || value.Type() != cty.Bool || value.IsNull() {
			w.errorf(attr.Expr.Range(), "strict must be true or false, written out", "Write strict = true.")
		} else {
			m.strict = value.True()
		}
	}
	required := w.literal(block.Body, "required_version")
	if required == "" {
		return
	}
	at := block.Body.Attributes["required_version"].Expr.Range()
	if constraints, err := version.NewConstraint(required); err != nil {
		w.errorf(at, fmt.Sprintf("%q is not a version requirement", required), `Write it like ">= 0.1".`)
	} else if current, err := version.NewVersion(w.opts.Version); err == nil && !constraints.Check(current.Core()) {
		w.errorf(at, fmt.Sprintf("this workflow needs Gyrus %s, and this is %s", required, w.opts.Version), "Install a version that fits.")
		w.parsed = false // what else looks wrong may be right in that version
	}
}

// locateModule gives a module's path, and the folder that its own local
// modules must stay in: what the lock file does not cover is not used.
func (m *module) locateModule(source string) (path, fence string, err error) {
	if remoteSource.MatchString(source) {
		if m.w.opts.Fetch == nil {
			return "", "", errors.New("modules cannot be fetched here")
		}
		path, err = m.w.opts.Fetch(source)
		return path, path, err
	}
	if path = source; !filepath.IsAbs(source) {
		path = filepath.Join(m.shown, source)
	}
	if inside, err := filepath.Rel(m.fence, path); m.fence != "" && (err != nil || !filepath.IsLocal(inside)) {
		return "", "", engine.Errorf("the module %q lies outside the folder that was fetched", source).Fix("Give it a git URL of its own.")
	}
	return path, m.fence, nil
}

func (m *module) loadChild(call *hclsyntax.Block) *module {
	w := m.w
	source := w.literal(call.Body, "source")
	if !w.require(call, "source") {
		return nil
	}
	if strings.Count(m.prefix, "module.") >= maxModuleDepth || len(w.modules) >= maxModules {
		if w.parsed {
			w.errorf(call.DefRange(), fmt.Sprintf("modules are nested more than %d deep, or used more than %d times", maxModuleDepth, maxModules), "Check that no module uses itself.")
		}
		w.parsed = false
		return nil
	}
	path, fence, err := m.locateModule(source)
	if err != nil {
		w.errorf(call.Body.Attributes["source"].Expr.Range(), err.Error(), engine.Errors(err)[0].Remedy)
		return nil
	}
	child := w.loadModule(path, fence, m, call)
	if child != nil {
		w.allowOnly(call, nil, append(slices.Sorted(maps.Keys(child.variables)), "source")...)
		for _, name := range slices.Sorted(maps.Keys(child.variables)) {
			if child.variables[name].block.Body.Attributes["default"] == nil {
				w.require(call, name)
			}
		}
	}
	return child
}
