package source_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func write(t *testing.T, name, content string) string { return writeIn(t, t.TempDir(), name, content) }

func writeIn(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// resaved gives a text file as other systems would encode it.
func resaved(clean string) map[string]string {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	latin, _ := charmap.Windows1252.NewEncoder().String(clean)
	return map[string]string{
		"clean": clean, "bom": "\ufeff" + clean, "utf-16": utf16, "latin-1": latin,
		"crlf": strings.ReplaceAll(clean, "\n", "\r\n"), "cr": strings.ReplaceAll(clean, "\n", "\r"),
		"blank rows": "\n" + strings.ReplaceAll(clean, "\n", "\n\n"), "no last line end": strings.TrimSpace(clean),
	}
}

// retabulated adds the ways in which a comma-separated table may be laid out.
func retabulated(clean string) map[string]string {
	forms, german := resaved(clean), strings.NewReplacer(",", ";", ".", ",").Replace(clean)
	forms["tabs"], forms["semicolons"] = strings.ReplaceAll(clean, ",", "\t"), strings.ReplaceAll(clean, ",", ";")
	forms["decimal commas"], forms["declared"] = german, "sep=;\n"+german
	forms["title"], forms["padded title"] = "Study 4, final\n\n"+clean, "Study 4;;\n;;\n"+german
	forms["spaces"], forms["trailing"] = strings.ReplaceAll(clean, ",", " , "), strings.ReplaceAll(clean, "\n", ",\n")
	return forms
}

func tableOf(path, args string) nodetest.Setup {
	return nodetest.Setup{Text: fmt.Sprintf("table \"it\" {\npath = %q\n%s\n}", path, args)}
}

func TestTablesReadTheSameHoweverTheyWereSaved(t *testing.T) {
	forms := retabulated("subject,état,score,ok\n001,a b,1.5,true\n002,é,-2.25,FALSE\n010,c,n/a,true\n")
	book := excelize.NewFile()
	for i, row := range [][]any{{"Study 4"}, {}, {"subject", "état", "score", "ok"}, {"001", "a b", 1.5, "true"}, {"002", "é", -2.25, "false"}, {"010", "c", nil, "true"}} {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("B", i+1), &row); err != nil {
			t.Fatal(err)
		}
	}
	workbook, _ := book.WriteToBuffer()
	forms["xlsx"] = workbook.String()
	for name, content := range forms {
		got := nodetest.Must(t, tableOf(write(t, "t.csv", content), "")).Table("table.it")
		equal(t, name, fmt.Sprint(got.Columns), "[{subject  0 [001 002 010] [] 0} {état  0 [a b é c] [] 0} {score  1 [] [1.5 -2.25 NaN] 0} {ok  2 [] [1 0 1] 0}]")
	}
}

func TestDoubtfulTablesAreExplained(t *testing.T) {
	for content, want := range map[string]string{
		"a\tb\nx\t1,234\n":         `line 2 has "1,234"`,
		"a;b\n1,5;1.234\n":         "thousands separator",
		"a,b\n1,5,2,5\n3,5,4,5\n":  "line 1 has 2 headings",
		"a,b,c\n1,2,3\n4,5\n6,7,8": "line 3 has 2 cells",
		"a,a\n1,2\n":               `two columns are called "a"`,
		"1,2\n3,4\n":               "no names",
		"a,b\n1,\"x\n2,y\n3,z\n":   "line 2",
		"\n\n":                     "no table",
	} {
		nodetest.Fails(t, tableOf(write(t, "t.csv", content), ""), "t.csv", want)
	}
	for _, c := range [][3]string{{"a\tb\nx\t1,234\n", `decimal = "."`, "[1234]"}, {"b\n1,5\n2,25\n", "", "[1.5 2.25]"}, {"a;b\nx;1.234,5\n", "", "[1234.5]"}} {
		equal(t, c[0], fmt.Sprint(nodetest.Must(t, tableOf(write(t, "t.csv", c[0]), c[1])).Column("table.it", "b").Numbers), c[2])
	}
	contains(t, nodetest.Must(t, tableOf(write(t, "t.csv", "a,b\nx,1\ny,2\nz,3O\n"), "")).Notes("table.it"), `line 4 has "3O"`)
}

func TestTablePatternsAddDimensions(t *testing.T) {
	dir := filepath.Dir(write(t, "s06.csv", "x\n1\n"))
	writeIn(t, dir, "s07.CSV", "x\n2\n")
	run := nodetest.Must(t, tableOf(filepath.Join(dir, "s{subject}.csv"), ""))
	equal(t, "rows", fmt.Sprint(run.Column("table.it", "subject").Text, run.Column("table.it", "x").Numbers), "[06 07] [1 2]")
}

func TestAnInstanceWithoutItsFileIsNotDropped(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a.csv"), []byte("x,y\n1,2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	start := "table \"t\" {\nsweep = { f = [\"a\", \"b\"] }\npath = \"" + filepath.ToSlash(dir) + "/{f}.csv\"\n"
	nodetest.Fails(t, nodetest.Setup{Text: start + "}"}, "it finds nothing for [f=b]")
	equal(t, "instances", nodetest.Must(t, nodetest.Setup{Text: start + "where = each.f != \"b\"\n}"}).Ran("table.t"), 1)
}
