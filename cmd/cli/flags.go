package cli

import (
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/gyrus/gyrus/dsl"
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
	bytes, err := dsl.ParseSize(text)
	f.bytes = &bytes
	return err
}

// ageFlag is a duration that may also be given in days or weeks.
type ageFlag struct{ age *time.Duration }

func (*ageFlag) Type() string   { return "age" }
func (*ageFlag) String() string { return "" }

func (f *ageFlag) Set(text string) error {
	age, err := dsl.ParseDuration(text)
	f.age = &age
	return err
}
