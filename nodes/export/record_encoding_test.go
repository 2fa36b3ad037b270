package export_test

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gyrus/gyrus/nodes/export"
)

func TestARecordReadsInAnyEncoding(t *testing.T) {
	const text = `{"format": 1, "workflow": {"title": "Müller"}, "targets": ["größe"]}` + "\r\n"
	for i, saved := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		path := filepath.Join(t.TempDir(), "run.json")
		raw, _ := saved.NewEncoder().Bytes([]byte(text))
		if err := os.WriteFile(path, raw, 0o666); err != nil {
			t.Fatal(err)
		}
		if record, err := export.ReadRecord(path); err != nil || record.Workflow.Title != "Müller" || record.Targets[0] != "größe" {
			t.Errorf("encoding %d: %+v, %v", i, record, err)
		}
	}
}
