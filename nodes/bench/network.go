package bench

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

func networkBenchmarks() []benchmark {
	return []benchmark{
		{"network-gemm", benchGemm},
		{"network-hgrn", benchStep("Training step of HGRN, batch 100", "hgrn", hgrnStep, 10, 1.5, 1, 2)},
		{"network-cnn", benchStep("Training step of the 68 x 30 CNN, batch 64", "cnn", cnnStep, 30, 1.5, 1, 2)},
		{"network-sinc", benchStep("Training step of Sinc-EEGNet, batch 128", "sinc", sincStep, 8, 3, 1)},
		{"network-gan", benchStep("Step of both networks of the GAN, batch 16", "gan", ganStep, 3, 1.2, 1)},
		{"network-folds", benchNetworkFolds},
	}
}

func benchGemm(s *session) error {
	const n = 1024
	values, product := noise(2*n*n), make([]float32, n*n)
	ours, err := s.best(30, func() error {
		clear(product)
		simd.Gemm(simd.Dense(product, n, n), simd.Dense(values, n, n), simd.Dense(values[n*n:], n, n))
		return nil
	})
	if err = errors.Join(err, s.save("factors.npy", values, 2, n, n), s.save("ours.npy", product, n, n)); err != nil {
		return err
	}
	return s.beside("Product of 1,024 x 1,024 matrices, float32", ours, 0.9, "gemm.py")
}

// saveRehearsal leaves for the peer the inputs and weights of a training
// without chance, and then the losses of its first steps.
func (s *session) saveRehearsal(prepare stepper) error {
	t, err := prepare(par.Serial{}, true)
	if err != nil {
		return err
	}
	for i, array := range t.arrays {
		err = errors.Join(err, s.save(fmt.Sprintf("array-%03d.npy", i), array.Data, array.Shape...))
	}
	var losses []float64
	for err == nil && len(losses) < 4 {
		var more []float64
		more, err = t.step()
		losses = append(losses, more...)
	}
	return errors.Join(err, s.save("ours.npy", singles(losses), len(losses)))
}

// fastestTorch gives PyTorch huge pages, and the better of its own kernels for
// AVX2, which it takes unasked, and for AVX-512.
func (s *session) fastestTorch(args ...string) (peerResult, error) {
	settings := []string{"GLIBC_TUNABLES=glibc.malloc.hugetlb=1"}
	best, err := s.peerWith(settings, "network.py", args...)
	if err != nil || !hasAVX512() {
		return best, err
	}
	other, err := s.peerWith(append(settings, "ATEN_CPU_CAPABILITY=avx512"), "network.py", args...)
	if other.Seconds < best.Seconds {
		best = other
	}
	return best, err
}

func benchStep(task, name string, prepare stepper, repeats int, target float64, threads ...int) func(*session) error {
	return func(s *session) error {
		if err := s.saveRehearsal(prepare); err != nil {
			return err
		}
		for _, s.threads = range threads {
			debug.FreeOSMemory()
			theirs, peerErr := s.fastestTorch(name, strconv.Itoa(repeats))
			t, err := prepare(engine.NewEnv(context.Background(), s.threads), false)
			if err = errors.Join(peerErr, err); err != nil {
				return err
			}
			step := func() error { _, err := t.step(); return err }
			ours, err := s.best(repeats, step)
			allocated, stepErr := leastAllocation(step)
			if err = errors.Join(err, stepErr); err != nil {
				return err
			}
			s.compare(fmt.Sprintf("%s (allocates %d kB)", task, allocated/1000), ours, theirs, target)
		}
		return nil
	}
}

// leastAllocation looks past the steps that fill each processor's pool of scratch space.
func leastAllocation(step func() error) (least uint64, err error) {
	least = math.MaxUint64
	for i := 0; i < 4 && err == nil; i++ {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err = step()
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	return least, err
}

// hgrnFolds has the size of DecMeg2014: 16 subjects of 588 trials of 306 x 250.
const hgrnFolds = `variable "steps" { default = 1 }
variable "folds" { default = 16 }
simulate "raw" {
  subjects = 16
  channels = 306
  events {
    labels   = ["face", "scrambled"]
    trials   = 294
    interval = 1
  }
  background { sources = 2 }
}
epoch "trials" {
  input  = simulate.raw
  events = ["face", "scrambled"]
  from   = 0
  to     = 1
}
standardize "trials" {
  input = epoch.trials
  per   = "trial"
}
concat "all" {
  input = standardize.trials
  over  = ["subject", "run"]
}
split "folds" {
  input      = concat.all
  leave_out  = "subject"
  validation = 0.1
}
train "hgrn" {
  input = split.folds
  where = tonumber(each.fold) <= var.folds
  network {
    epochs = 1
    steps  = var.steps
    batch  = 100
    gru { units = 100 }
    dropout { rate = 0.1 }
    max_pool { size = 5 }
    gru { units = 10 }
    dropout { rate = 0.1 }
    max_pool { size = 5 }
  }
}`

func folderSize(dir string) (size float64, err error) {
	err = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			size += float64(info.Size())
		}
		return err
	})
	return size, err
}

func benchNetworkFolds(s *session) error {
	s.threads = 2
	if err := os.WriteFile(s.path("main.hcl"), []byte(hgrnFolds), 0o666); err != nil {
		return err
	}
	if _, err := s.cold("run", "--target", "standardize.trials"); err != nil {
		return err
	}
	before, sizeErr := folderSize(s.path("cache"))
	// Two whole epochs side by side touch every trial; the other folds need only exist.
	whole, wholeErr := s.gyrus("run", "--target", "train.hgrn", "--var", "steps=1000", "--var", "folds=2")
	all, allErr := s.gyrus("run", "--target", "train.hgrn")
	after, err := folderSize(s.path("cache"))
	if err = errors.Join(sizeErr, wholeErr, allErr, err); err == nil {
		s.figure("HGRN on 9,408 trials of 306 x 250: one epoch of two folds at once, with validation and test", fmt.Sprintf("%.3g s", whole.seconds), "")
		s.figure("The same in 16 folds: peak memory with mapped files, and growth of the cache", fmt.Sprintf("%.2g GB, %.0f MB", max(whole.peakBytes, all.peakBytes)/1e9, (after-before)/1e6), "under 8 GB, no copy")
	}
	return err
}
