package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/mitchellh/go-wordwrap"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gyrus/gyrus/engine"
)

func (a *app) nodesCommand() *cobra.Command {
	var names []string
	for _, kind := range a.kinds {
		names = append(names, kind.Name)
	}
	return &cobra.Command{
		Use: "nodes [KIND]", Short: "List the kinds of node, or describe one", Args: takes(0, 1), ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				a.listKinds()
				return nil
			}
			if i := slices.Index(names, args[0]); i >= 0 {
				a.printWrapped("", args[0]+": "+a.kinds[i].Doc)
				a.printSections(describeKind(a.kinds[i])...)
			} else if !a.printBlock(args[0]) {
				return a.fail(exitBadInput, fmt.Errorf("there is no kind of node called %q. %s", args[0], engine.SuggestKind(args[0], a.kinds)))
			}
			return nil
		},
	}
}

// printBlock describes a nested block, such as lda, if some kind has it.
func (a *app) printBlock(name string) (found bool) {
	for _, kind := range a.kinds {
		for _, section := range describeKind(kind) {
			if section.title == "Block "+name {
				section.title += ", inside " + kind.Name
				a.printSections(section)
				found = true
			}
		}
	}
	return found
}

func (a *app) printSections(sections ...section) {
	for _, section := range sections {
		a.printWrapped("", "\n"+strings.TrimSpace(section.title+". "+section.doc))
		for _, row := range section.rows {
			a.printf("  %s: %s", row.name, row.takes)
			if row.preset != "" {
				a.printf(" [%s]", row.preset)
			}
			if a.printf("\n"); row.doc != "" {
				a.printWrapped("      ", row.doc)
			}
		}
	}
}

// printWrapped reflows paragraphs to the terminal, up to a width that reads well.
func (a *app) printWrapped(indent, text string) {
	const narrowest, widest = 40, 100
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil {
		width = widest
	}
	for paragraph := range strings.SplitSeq(text, "\n") {
		if !strings.HasPrefix(paragraph, "|") { // a table's row stays whole
			paragraph = wordwrap.WrapString(paragraph, uint(min(max(width, narrowest), widest)-len(indent)))
		}
		a.printf("%s%s\n", indent, strings.ReplaceAll(paragraph, "\n", "\n"+indent))
	}
}

func (a *app) listKinds() {
	for _, area := range areasOf(a.kinds) {
		a.printf("%s\n", area)
		for _, kind := range a.kinds {
			if summary, _, _ := strings.Cut(kind.Doc, "\n"); kind.Area == area {
				a.printf("  %-18s%s\n", kind.Name, summary)
			}
		}
	}
}

func areasOf(kinds []*engine.Kind) (areas []string) {
	for _, kind := range kinds {
		if !slices.Contains(areas, kind.Area) {
			areas = append(areas, kind.Area)
		}
	}
	return areas
}
