package report

import "testing"

func TestLayersAreWordedInOrder(t *testing.T) {
	d := description{words: map[string]string{
		"network.layer[0]": "gru", "network.gru[0].units": "8", "network.layer[1]": "dropout", "network.dropout[1].skip": "true",
		"network.layer[2]": "head", "network.head[2].name": "side", "network.head[2].layer[0]": "dense", "network.head[2].dense[0].bias": "true",
	}}
	if got, want := d.layers("network"), "gru (units = 8), head (name = side; dense)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
