package dsl

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// ParseSize reads a number of bytes, such as 8GB or 512MiB.
func ParseSize(text string) (int64, error) {
	bytes, err := humanize.ParseBytes(text)
	// The library would read the decimal comma of 1,5GB as 15 GB.
	if err != nil || bytes > 1<<62 || strings.Contains(text, ",") {
		return 0, errors.New("write a size such as 500MB or 1.5GB")
	}
	return int64(bytes), nil
}

// ParseDuration reads a time such as 90s, 1h30m, 30d or 8w.
func ParseDuration(text string) (time.Duration, error) {
	duration, err := time.ParseDuration(text)
	for suffix, days := range map[string]float64{"d": 1, "w": 7} {
		if number, ok := strings.CutSuffix(text, suffix); ok {
			var count float64
			count, err = strconv.ParseFloat(number, 64)
			duration = time.Duration(min(count*days, 100*365) * 24 * float64(time.Hour))
		}
	}
	if err != nil || duration < 0 {
		return 0, errors.New("write a time such as 30m, 12h or 30d")
	}
	return duration, nil
}

func (b *nodeBlock) readResources() {
	w, needs := b.module.w, &b.node.Resources
	seen := false
	for _, block := range b.block.Body.Blocks {
		if block.Type != "resources" {
			continue
		}
		if seen {
			w.errorf(block.TypeRange, "the node has a resources block already", "Put all its needs in one.")
		}
		seen = true
		w.allowOnly(block, nil, "cpus", "memory", "time")
		for _, attr := range attributesOf(block.Body) {
			var err error
			switch text := b.module.text(block.Body, attr.Name); {
			case text == "":
			case attr.Name == "cpus":
				if needs.CPUs, err = strconv.Atoi(text); err != nil || needs.CPUs < 1 {
					err = errors.New("write a whole number of cores")
				}
			case attr.Name == "memory":
				if needs.Memory, err = ParseSize(text); err == nil && needs.Memory < 1e6 {
					err = fmt.Errorf(`%s is less than 1 MB; give it a unit, as in "8000MB" or "8GB"`, text)
				}
			case attr.Name == "time":
				needs.Time, err = ParseDuration(text)
			}
			if err != nil {
				w.errorf(attr.Expr.Range(), fmt.Sprintf("%s: %v", attr.Name, err), "")
			}
		}
	}
}
