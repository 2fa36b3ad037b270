package engine

import (
	"fmt"
	"testing"
)

func TestAReplacedBlockIsOneChange(t *testing.T) {
	before := ingredients{Args: map[string]string{"model": `"lda"`, "lda.shrinkage": "0.1", "seed": "1"}}
	now := ingredients{Args: map[string]string{"model": `"logistic"`, "logistic.c": "1", "seed": "2"}}
	if got := fmt.Sprint(changedArguments(before, now, nil)); got != `[model changed "lda" -> "logistic" seed changed 1 -> 2]` {
		t.Error(got)
	}
}
