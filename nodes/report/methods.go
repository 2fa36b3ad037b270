package report

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	optionalPart = regexp.MustCompile(`\[([^][]*)\]`)
	placeholder  = regexp.MustCompile(`\{(!?)([^{}=]+)(=[^{}]*)?\}`)
)

// sentence is empty for a node that has no result to describe.
func (d description) sentence() string {
	if d.node.Ran+d.node.Cached == 0 {
		return ""
	}
	phrasing, known := phrasings[d.node.Kind]
	if !known || d.conditionVaries(phrasing) {
		return d.plainSentence()
	}
	// Values go in last, so that no bracket in them is taken for the phrasing's.
	for optionalPart.MatchString(phrasing) {
		phrasing = optionalPart.ReplaceAllStringFunc(phrasing, func(part string) string {
			for _, p := range placeholder.FindAllStringSubmatch(part, -1) {
				value := d.lookUp(p[2])
				if holds := value != "" && (p[3] == "" || p[3] == "=*" || p[3] == "="+value); holds == (p[1] == "!") {
					return ""
				}
			}
			return part[1 : len(part)-1]
		})
	}
	return strings.TrimSpace(placeholder.ReplaceAllStringFunc(phrasing, func(text string) string {
		if p := placeholder.FindStringSubmatch(text); p[1]+p[3] == "" {
			return d.lookUp(p[2])
		}
		return ""
	}))
}

// conditionVaries is true if no one wording would fit all instances.
func (d description) conditionVaries(phrasing string) bool {
	return slices.ContainsFunc(placeholder.FindAllStringSubmatch(phrasing, -1), func(p []string) bool {
		return p[1]+p[3] != "" && d.words[p[2]] != "" && d.node.Arguments[p[2]] == nil
	})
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
	if settings := d.lookUp("*"); settings != "" {
		sentence += " (" + settings + ")"
	}
	return sentence + "."
}
