package cli

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// defaultMemory leaves a fifth of the container or machine to everything
// else. It is 0 if neither can be measured.
func defaultMemory() int64 {
	limit, _ := memlimit.FromSystem()
	if container, err := memlimit.FromCgroup(); err == nil && (limit == 0 || container < limit) {
		limit = container
	}
	return int64(limit / 5 * 4)
}

// sizeFlag is a number of bytes such as 8GB or 512MiB.
type sizeFlag struct{ bytes *int64 }

func (*sizeFlag) Type() string   { return "size" }
func (*sizeFlag) String() string { return "" }

func (f *sizeFlag) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	// The library would read the decimal comma of 1,5GB as 15 GB.
	if err != nil || bytes > 1<<62 || strings.Contains(text, ",") {
		return errors.New("write a size such as 500MB or 1.5GB")
	}
	f.bytes = new(int64(bytes))
	return nil
}

// ageFlag is a duration that may also be given in days or weeks.
type ageFlag struct{ age *time.Duration }

func (*ageFlag) Type() string   { return "age" }
func (*ageFlag) String() string { return "" }

func (f *ageFlag) Set(text string) error {
	age, err := time.ParseDuration(text)
	for suffix, days := range map[string]float64{"d": 1, "w": 7} {
		if number, ok := strings.CutSuffix(text, suffix); ok {
			var count float64
			count, err = strconv.ParseFloat(number, 64)
			age = time.Duration(min(count*days, 100*365) * 24 * float64(time.Hour))
		}
	}
	if err != nil || age < 0 {
		return errors.New("write an age such as 12h, 30d or 8w")
	}
	f.age = &age
	return nil
}
