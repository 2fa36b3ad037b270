package report

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"text/template"
	"text/template/parse"
	"unicode"
	"unicode/utf8"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
)

// lineBreak reads as one space, so that a template can be wrapped.
var lineBreak = regexp.MustCompile(`[ \t]*\n\s*`)

// methods drafts the paragraph, from what the results rest on.
func methods(run *manifest.Run, kinds []*engine.Kind) (string, error) {
	var sentences []string
	add := func(sentence string) {
		if sentence != "" && !slices.Contains(sentences, sentence) {
			sentences = append(sentences, sentence)
		}
	}
	for _, node := range run.Nodes {
		for _, variant := range variants(usedPart(node)) {
			sentence, err := describe(variant, kinds).sentence()
			if err != nil {
				return "", err
			}
			if sentence != "" && slices.ContainsFunc(node.Instances, func(i manifest.Instance) bool { return i.PassedOn && !i.Unused }) {
				sentence = strings.TrimSuffix(sentence, ".") + " (a step that some analyses skipped)."
			}
			add(sentence)
		}
		add(exclusions(node))
	}
	add(multiverseCaveat(run))
	add("The analysis was run with Gyrus " + run.Version + ".")
	return strings.Join(sentences, " "), nil
}

// usedPart leaves out the instances that did nothing, or that no result rests on.
func usedPart(node manifest.Node) manifest.Node {
	listed := len(node.Instances)
	node.Instances = slices.DeleteFunc(slices.Clone(node.Instances), func(i manifest.Instance) bool {
		return i.Status == engine.Failed || i.Status == engine.Skipped || i.Unused || i.PassedOn
	})
	if len(node.Instances) == 0 && listed > 0 {
		node.Counts = manifest.Counts{}
	}
	return node
}

// exclusions names the members that a gather went on without.
func exclusions(node manifest.Node) string {
	const most = 10
	var places []string
	seen := map[string]bool{}
	for _, inst := range node.Instances {
		for _, member := range inst.Excluded {
			if _, place, _ := strings.Cut(member, "["); inst.Status.Done() && !seen[place] {
				seen[place], places = true, append(places, strings.NewReplacer("=", " ", ",", ", ").Replace(strings.TrimSuffix(place, "]")))
			}
		}
	}
	if len(places) == 0 {
		return ""
	}
	listed, more := shorten(places, most)
	if more > 0 {
		listed = append(listed, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("Data that could not be analysed were left out (n = %d: %s).", len(places), strings.Join(listed, "; "))
}

// sentence is empty for a node that has no result to describe.
func (d description) sentence() (string, error) {
	if d.node.Ran+d.node.Cached+d.node.Restored == 0 {
		return "", nil
	}
	if d.kind == nil || d.kind.Methods == "" {
		return d.plainSentence(), nil
	}
	var text strings.Builder
	wording, err := d.wording()
	if err == nil {
		if slices.ContainsFunc(decidingArguments(wording.Root), d.varies) {
			return d.plainSentence(), nil // no one wording would fit all instances
		}
		fields := maps.Clone(d.words)
		fields["over"] = strings.Join(d.node.Over, " and ")
		err = wording.Execute(&text, fields)
	}
	if err != nil {
		return "", fmt.Errorf("the Methods of the kind %s must be corrected: %w", d.kind.Name, err)
	}
	return strings.TrimSpace(text.String()), nil
}

func (d description) wording() (*template.Template, error) {
	return template.New(d.kind.Name).Option("missingkey=zero").Funcs(template.FuncMap{
		"arg":       func(path string) string { return d.words[path] },
		"instances": func() int { return len(d.node.Instances) },
		"layers":    d.layers,
		"settings":  func() string { return listSettings(d.settings()) },
		"span":      func(pair string) string { return strings.ReplaceAll(pair, ", ", " to ") },
	}).Parse(lineBreak.ReplaceAllString(d.kind.Methods, " "))
}

func (d description) varies(argument string) bool {
	return d.words[argument] != "" && d.node.Arguments[argument] == nil
}

// decidingArguments lists those that choose between wordings. One that only
// adds a clause where it is set does not.
func decidingArguments(list *parse.ListNode) (names []string) {
	if list == nil {
		return nil
	}
	for _, node := range list.Nodes {
		var branch *parse.BranchNode
		switch node := node.(type) {
		case *parse.IfNode:
			branch = &node.BranchNode
		case *parse.WithNode:
			branch = &node.BranchNode
		default:
			continue
		}
		if branch.ElseList != nil || len(branch.Pipe.Cmds[0].Args) > 1 {
			names = append(names, fieldsIn(branch.Pipe.String())...)
		}
		names = slices.Concat(names, decidingArguments(branch.List), decidingArguments(branch.ElseList))
	}
	return names
}

var fieldOrText = regexp.MustCompile(`"[^"]*"|\.(\w+)`)

// fieldsIn lists the fields that an action names.
func fieldsIn(action string) (names []string) {
	for _, match := range fieldOrText.FindAllStringSubmatch(action, -1) {
		if match[1] != "" {
			names = append(names, match[1])
		}
	}
	return names
}

// plainSentence words any kind, from the summary in its reference.
func (d description) plainSentence() string {
	sentence := "The step " + d.node.Name
	if d.kind != nil && d.kind.Doc != "" {
		summary, _, _ := strings.Cut(d.kind.Doc, "\n")
		first, size := utf8.DecodeRuneInString(summary)
		sentence += " " + string(unicode.ToLower(first)) + strings.TrimSuffix(summary[size:], ".")
	} else {
		sentence += " was applied"
	}
	if settings := listSettings(d.settings()); settings != "" {
		sentence += " (" + settings + ")"
	}
	return sentence + "."
}
