package bench

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/head/leadfield"
	"github.com/gyrus/gyrus/nodes/internal/learning/linear"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func sourceBenchmarks() []benchmark {
	return []benchmark{{"sources", benchSources}, {"bem", benchBEM}, {"sparse-logistic", benchSparseLogistic}}
}

const helmetWorkflow = `
simulate "raw" {
  channels     = 160
  channel_type = "mag"
  rate         = 400
  duration     = 1200
  head {}
  background { amplitude = 1e-13 }
}
output "raw" {
  value  = simulate.raw
  format = "fif"
}`

const regionsWorkflow = `
load "raw" { path = "raw.fif" }
cortex "fsaverage" {
  path     = "%[1]s/surf/lh.white"
  atlas    = "%[1]s/label/lh.aparc.annot"
  vertices = 15000
}
forward "sphere" {
  input  = load.raw
  cortex = cortex.fsaverage
  trans  = "head-trans.fif"
}
inverse "wmne" {
  input   = load.raw
  forward = forward.sphere
}
regions "series" { input = inverse.wmne }
output "regions" { value = regions.series }`

// gainOutput tells the peer which vertices we took.
const gainOutput = `
output "gain" { value = forward.sphere.gain }`

func benchSources(s *session) error {
	dir, err := shared("data/anatomy")
	if err != nil {
		return err
	}
	subject := filepath.Join(dir, "fsaverage5")
	trans, err := os.ReadFile(filepath.Join(dir, "bem", "fsaverage-trans.fif"))
	if err = errors.Join(err, os.WriteFile(s.path("head-trans.fif"), trans, 0o666), os.WriteFile(s.path("helmet.hcl"), []byte(helmetWorkflow), 0o666),
		os.WriteFile(s.path("regions.hcl"), fmt.Appendf(nil, regionsWorkflow, subject), 0o666), os.WriteFile(s.path("gain.hcl"), fmt.Appendf(nil, regionsWorkflow+gainOutput, subject), 0o666)); err != nil {
		return err
	}
	if _, err := s.gyrus("run", "helmet.hcl"); err != nil {
		return err
	} else if err := os.Rename(s.path("results/raw/subject-001_run-01.fif"), s.path("raw.fif")); err != nil {
		return err
	}
	ours, err := fastest(2, func() (process, error) { return s.cold("run", "regions.hcl") })
	_, gainErr := s.gyrus("run", "gain.hcl")
	if err = errors.Join(err, gainErr); err != nil {
		return err
	}
	theirs, err := s.peer("sources.py", subject)
	if err != nil {
		return err
	}
	const task = "Forward model, kernel and 68 region series (160 channels, 15,000 vertices, 20 min)"
	s.compare(task, ours.seconds, theirs, 2)
	s.figure(task+", peak memory", fmt.Sprintf("%.0f MB (MNE: %.0f MB)", ours.peakBytes/1e6, theirs.peakBytes/1e6), "2 GB")
	return nil
}

func benchBEM(s *session) error {
	path, err := shared("data/anatomy/bem/sample-1280-1280-1280-bem.fif")
	if err != nil {
		return err
	}
	var field leadfield.Field
	ours, err := s.best(3, func() error {
		return fif.With(path, func(root *fif.Block) error {
			boundaries, err := anatomy.Boundaries(root)
			if err != nil {
				return err
			}
			model := leadfield.BEM(boundaries)
			field, err = model.Potentials(par.Serial{}, anatomy.Vectors(model[2].Points).All()[:64], []r3.Vec{{}})
			return errors.Join(model.Check(), err)
		})
	})
	var potentials []float64
	for _, row := range field {
		potentials = append(potentials, row[0].X, row[0].Y, row[0].Z)
	}
	if err = errors.Join(err, s.save("ours.npy", singles(potentials), len(field), 3)); err != nil {
		return err
	}
	return s.beside("BEM solution, 3 x 1,280 triangles (Gyrus: for 64 electrodes)", ours, 1, "bem.py", path)
}

func benchSparseLogistic(s *session) error {
	const trials, features, classes, planted = 135, 21_216, 3, 12
	values, labels := noise(trials*features), make([]int, trials)
	rows := recording.Rows(values, trials)
	for i, row := range rows {
		labels[i] = i % classes
		for j := labels[i]; j < planted; j += classes {
			row[j]++
		}
	}
	var model *linear.SparseModel
	ours, err := s.best(3, func() (err error) {
		model, err = linear.Sparse{Rounds: 1000, Prune: 1e8}.Fit(par.Serial{}, rows, labels, classes)
		return err
	})
	if err = errors.Join(err, s.save("features.npy", values, trials, features)); err != nil {
		return err
	}
	theirs, err := s.peer("sparse_logistic.py")
	if err != nil {
		return err
	}
	if kept, _, _ := strings.Cut(string(theirs.stdout), "\n"); "["+kept+"]" != fmt.Sprint(model.Features) {
		return fmt.Errorf("the peer kept the features %s, and Gyrus %v", kept, model.Features)
	}
	theirs.Agreement = fmt.Sprintf("the same %d features", len(model.Features))
	s.compare("Sparse logistic regression, 135 x 21,216, 3 classes", ours, theirs, 2)
	return nil
}
