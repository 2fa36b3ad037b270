package source_test

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/source"
)

func TestRowsHaveTheirColumnsInLowerCaseToo(t *testing.T) {
	rows, err := source.ReadRows([]byte("Subject,Bad Channels,Age,age\n01,Fp1,30,31\n"), "subject", nil)
	if row := rows["01"]; err != nil || row["bad_channels"] != "Fp1" || row["Bad Channels"] != "Fp1" || row["Age"] != 30.0 || row["age"] != 31.0 {
		t.Error(rows, err)
	}
}
