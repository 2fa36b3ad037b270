package dsl

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
)

type thing struct{}

func init() { engine.RegisterType[*thing]("thing") }

type step struct {
	Input engine.Gathered[*thing] `arg:"input,optional"`
	Other engine.Gathered[*thing] `arg:"other,optional"`
	Size  []int                   `arg:"size" default:"1" min:"1"`
	Inner []struct {
		Mode string `arg:"mode" choices:"a,b,fir,butterworth"`
	} `block:"inner"`
}

func stepKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "step"}, func(*step, context.Context, *engine.Env) (*thing, error) { return nil, io.EOF })
}

// check loads and expands a workflow, and returns what a user would read.
func check(t *testing.T, text string, vars ...string) string {
	path := filepath.Join(t.TempDir(), "main.hcl")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	workflow, diags := Load(path, Options{Kinds: []*engine.Kind{stepKind()}, Vars: vars, Version: "1.0.0"})
	graph, _, more := workflow.Select(nil)
	_, problems := engine.Expand(t.Context(), graph)
	var out strings.Builder
	workflow.Print(&out, diags.Extend(more).Extend(workflow.Diagnose(problems)), false)
	return out.String()
}

var mistakes = map[string]string{
	`step "a" { size = range(1e9) }`:                                                                `more than 100000 values`,
	`step "a" { sweep = { n = setproduct(range(999), range(999)) } }`:                               `more than 100000 values`,
	`step "a" { size = [for a in range(999) : [for b in range(999) : [for c in range(999) : c]]] }`: `more than 100000 values`,
	`step "a" { sweep = { a = range(2000), b = range(2000) } }`:                                     `more than 1000000 instances`,
	"#" + strings.Repeat(" ", 1<<20):                                                                `at most 1 MB`,
	"locals {\n a = range(60000)\n b = [local.a, local.a]\n}\nstep \"a\" { size = local.b }":        `local.b holds more than`,
	"step \"a\" {\n inner { mode = \"a\" }\n inner { mode = \"c\" }\n}":                             `line 3`,
	"step \"a\" {\n sweep = { n = [1, 0] }\n size = each.n\n}":                                      `step.a[n=0]: size: 0 is not at least 1`,
	"step \"a\" {\n sweep = { n = [1] }\n where = each.n == 2\n}":                                   `where keeps none`,
	"step \"a\" {}\nstep \"b\" {\n input = step.a\n over = [\"run\"]\n}":                            `no dimension "run"`,
	"locals {\n a = local.b\n b = local.a\n}\nstep \"a\" { size = local.a }":                        `depends on itself`,
	"step \"a\" {}\nstep \"a\" {}":                                                                  `declared twice`,
	`step "a" { input = "step.b" }`:                                                                 `needs a node`,
	`step "a" { size = 1.5 }`:                                                                       `expected whole number`,
	`step "a" { allow_leakage = true }`:                                                             `must give a reason`,
	`step "a" { sweep = { n = [1, 1] } }`:                                                           `repeated`,
	`step "../a" {}`:                                                                                `needs one name`,
	`variable "a" { type = number }`:                                                                `--var a=VALUE`,
	`module "a" { source = "." }`:                                                                   `nested more than 16 deep`,
	`workflow { required_version = ">= 2" }`:                                                        `needs Gyrus >= 2`,
	`output { value = 1 }`:                                                                          `this output block needs one name`,
	`output "a" { value = 1 }`:                                                                      `must be a node`,
	"a = " + strings.Repeat("(", 5000):                                                              `levels deep`,
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range mistakes {
		if got := check(t, text); !strings.Contains(got, want) {
			t.Errorf("%.80s\nwant %q in:\n%.400s", text, want, got)
		}
	}
}

func FuzzLoad(f *testing.F) {
	for text := range mistakes {
		f.Add(text, "a=1")
	}
	f.Fuzz(func(t *testing.T, text, setting string) {
		if got := check(t, text, setting); strings.Contains(got, "Error: step.a: internal error") {
			t.Error(got)
		}
	})
}

func TestHabitsFromOtherLanguagesGetARemedy(t *testing.T) {
	for body, want := range map[string]string{
		`where = each.run != 6`:                      `each.run is "06", which does not equal 6`,
		`where = "6" != each.run`:                    `each.run is "06", which does not equal "6"`,
		`where = !contains([4, 10], each.run)`:       `each.run is "10", which does not equal 10`,
		`where = each.n != "2"`:                      `each.n is 2, which does not equal "2"`,
		`size = lookup({ 06 = 2 }, each.run, 1)`:     `Write "06"`,
		`where = each.run != "06" && each.n != 7`:    ``,
		`where = contains(["6", "06"], each.run)`:    ``,
		`where = each.n != "auto" && each.n != null`: ``,
		"size\u00a0= 2":                              ``,
		`input = []`:                                 `side by side with merge`,
		`size = None`:                                `Write null`,
		`size = (None, 0)`:                           `write [null, 0]`,
		`inner { mode = "IIR" }`:                     `Here it is called "butterworth"`,
		`inner { mode = "fit" }`:                     `Did you mean "fir"? Choose from "a", "b"`,
		`picks = "eeg"`:                              `in a pick node above it`,
		`reject = { eeg = 1e-4 }`:                    `a reject node below epoch`,
		`resources { memory = 8000 }`:                `give it a unit`,
		`size = .5`:                                  `write 0.5`,
		`size = "C:\data"`:                           `write / in place of`,
	} {
		got := check(t, "step \"a\" {\nsweep = { run = [\"06\", \"10\"], n = [1, 2] }\n"+body+"\n}")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s\nwant %q in:\n%s", body, want, got)
		}
	}
	if got := suggestArgument("tmin", []string{"start", "time"}); !strings.Contains(got, `"start"`) {
		t.Error(got)
	}
	const variables = "variable \"on\" { default = false }\nvariable \"band\" { default = [1, 1] }\n"
	if got := check(t, variables+`step "a" { size = var.on == true ? var.band[1] : 0 }`, "on = True", "band=(0,2)"); got != "" {
		t.Error(got)
	}
}

func TestASweepOfAnArgumentMustBeRead(t *testing.T) {
	for _, body := range []string{"sweep = { size = [1, 2] }", "sweep = { mode = [\"a\", \"b\"] }\ninner { mode = \"a\" }"} {
		if got := check(t, "step \"a\" {\n"+body+"\n}"); !strings.Contains(got, "no argument reads each.") {
			t.Errorf("%s gives %q", body, got)
		}
	}
	if got := check(t, "step \"a\" { sweep = { size = [1, 2] } }\nstep \"b\" {\ninput = step.a\nsize = each.size\n}"); got != "" {
		t.Error(got)
	}
}

func TestADimensionIsNeededOnlyOnTheBranchThatIsTaken(t *testing.T) {
	const text = "variable \"swept\" { type = bool }\nstep \"a\" {\nsweep = var.swept ? { size = [1, 0] } : null\nsize = var.swept ? each.size : 2\n}"
	if got := check(t, text, "swept=false"); got != "" {
		t.Error(got)
	}
	if got := check(t, text, "swept=true"); !strings.Contains(got, "step.a[size=0]: size: 0 is not at least 1") {
		t.Error(got)
	}
	for body, want := range map[string]string{
		"size = false ? each.absent : each.n":      "step.a[n=0]: size: 0 is not at least 1",
		"where = true ? each.n == 7 : each.absent": "where keeps none",
		"where = false ? each.absent : false":      "where keeps none",
		"size = each.n < 5 ? 1 : each.absent":      "each.absent is not a dimension",
	} {
		if got := check(t, "step \"a\" {\nsweep = { n = [0, 1] }\n"+body+"\n}"); !strings.Contains(got, want) {
			t.Errorf("%s gives %q", body, got)
		}
	}
	for _, size := range []string{"true ? each.n : 2", "try(each.n, 2)", "can(each.n) ? 1 : 2", "each.n == null ? 1 : 2"} {
		if got := check(t, `step "a" { size = `+size+` }`); !strings.Contains(got, "each.n is not a dimension") {
			t.Errorf("%s gives %q", size, got)
		}
	}
}

func TestMissingQuotesOnTheCommandLineAreNamed(t *testing.T) {
	for _, test := range [][3]string{
		{"type = map(string)", "{left=T1,right=T2}", `--var 'v={left="T1",right="T2"}'`},
		{`default = { left = "T0" }`, "{'left': 'T1'}", `--var 'v={"left": "T1"}'`},
		{"type = any", "{left=[T1, 770]}", `--var 'v={left=["T1", 770]}'`},
		{"type = list(number)", "(None,0)", `--var 'v=[null,0]'`},
		{"type = list(number)", "a,b", "a value of type list(number)"},
		{"type = any", "{subject}.edf", ""},
		{"type = string", "{left=T1}", ""},
	} {
		got := check(t, `variable "v" { `+test[0]+` }`, "v="+test[1])
		if !strings.Contains(got, test[2]) || strings.Count(got, "Error") != min(1, len(test[2])) {
			t.Errorf("%v gives %q", test, got)
		}
	}
}

func TestEachHoldsTheValueOfTheSweepThatReachesTheNode(t *testing.T) {
	const sweeps = "step \"a\" { sweep = { n = { mu = 1 } } }\nstep \"b\" { sweep = { n = { mu = 0 } } }\n" +
		"step \"gathered\" {\ninput = step.b\nover = [\"n\"]\n}\n"
	for other, want := range map[string]string{
		"step.b":        `each.n has two values for "mu": 1 from step.a, and 0 from step.b`,
		"step.gathered": "",
		"step.a":        "",
	} {
		got := check(t, sweeps+"step \"c\" {\ninput = step.a\nother = "+other+"\nsize = each.n\n}")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s gives %q", other, got)
		}
	}
}

func TestASecondResourcesBlockIsRefused(t *testing.T) {
	if got := check(t, "step \"a\" {\nresources { cpus = 2 }\nresources { cpus = 4 }\n}"); !strings.Contains(got, "has a resources block already") {
		t.Error(got)
	}
}
