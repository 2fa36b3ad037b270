package workflows

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
)

// checkCommand puts a line "gyrus run STUDY --flag value ..." through the checks of gyrus check.
func checkCommand(t *testing.T, study, line string) {
	command, _, _ := strings.Cut(strings.ReplaceAll(line, "'", ""), "#")
	arguments, isRun := strings.CutPrefix(command, "gyrus run "+study+" ")
	words, flags := strings.Fields(arguments), map[string][]string{}
	for i := 0; i+1 < len(words); i += 2 {
		flags[words[i]] = append(flags[words[i]], words[i+1])
	}
	if !isRun || len(flags["--var"]) == 0 || len(words) != 2*(len(flags["--var"])+len(flags["--target"])) {
		t.Fatalf("%q is no variation of %s", line, study)
	}
	workflow, diags := dsl.Load(study, dsl.Options{Kinds: nodes.Catalogue(), Vars: flags["--var"]})
	graph, _, more := workflow.Select(flags["--target"])
	layout, problems := engine.Expand(t.Context(), graph)
	if diags = diags.Extend(more).Extend(workflow.Diagnose(append(problems, layout.Preview(t.Context())...))); diags.HasErrors() {
		t.Errorf("%s: %v", line, diags)
	}
}

func TestEachREADMEEndsWithThreeVariationsThatPassCheck(t *testing.T) {
	for _, study := range Names() {
		readme, err := fs.ReadFile(Files(study), "README.md")
		_, block, _ := strings.Cut(string(readme), "## Three variations\n\n```sh\n")
		block, isLast := strings.CutSuffix(block, "\n```\n")
		lines := strings.Split(block, "\n")
		if err != nil || !isLast || len(lines) != 3 {
			t.Fatalf("the README of %s ends with %q: %v", study, block, err)
		}
		for _, line := range lines {
			checkCommand(t, study, line)
		}
	}
}
