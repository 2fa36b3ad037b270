package safetensors

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEveryFloatTypeReadsAndFaultsAreNamed(t *testing.T) {
	header := `{"half":{"dtype":"F16","shape":[3],"data_offsets":[0,6]},"brain":{"dtype":"BF16","shape":[1],"data_offsets":[6,8]},
"count":{"dtype":"I64","shape":[],"data_offsets":[0,8]},"nan":{"dtype":"F16","shape":[1],"data_offsets":[8,10]},"short":{"dtype":"F32","shape":[1],"data_offsets":[8,12]}}`
	path := filepath.Join(t.TempDir(), "weights")
	if err := os.WriteFile(path, append(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), header+"\x00\x3c\x00\xc1\x01\x00\x40\x40\x00\x7e"...), 0o666); err != nil {
		t.Fatal(err)
	}
	file, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for name, want := range map[string][]float32{"half": {1, -2.5, 0x1p-24}, "brain": {3}} {
		if got, err := file.Read(name, len(want)); !slices.Equal(got, want) {
			t.Errorf("%s is %v: %v", name, got, err)
		}
	}
	for name, want := range map[string]string{"half": "has the shape [3]", "nan": "holds NaN", "short": "cut short", "other": "no tensor", "count": "has the shape []"} {
		if _, err := file.Read(name, 1); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
