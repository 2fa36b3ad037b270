package engine

import "testing"

func TestWrappedHelpBecomesParagraphs(t *testing.T) {
	got := joinLines("Sums up.\n\nOne line\n-3 dB down.\n\nA list:\n- a\n- b\n  code")
	if want := "Sums up.\n\nOne line -3 dB down.\n\nA list:\n- a\n- b\n  code"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
