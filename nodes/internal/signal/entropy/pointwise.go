package entropy

import (
	"errors"
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/signal/neighbours"
)

// Pointwise is the expanded sample entropy of Furutani et al. (2020): at each
// point, minus the logarithm of the probability of its value given the M before.
type Pointwise struct {
	M int
	R float64
	// IndexSize is the most templates that the probabilities come from.
	IndexSize int
	// SelfMatches lets a template in the index match itself.
	SelfMatches bool
}

// Period asks for the points From up to To of a series.
type Period struct{ Series, From, To int }

// Filling says how a computation went.
type Filling struct {
	// Index is the number of templates in it.
	Index int
	// Filled of all Points had no match, or no past, and were interpolated.
	Points, Filled int
}

// ErrNoMatch reports that no point at all has a value.
var ErrNoMatch = errors.New("no template matches another")

// Compute pools the templates of all series, none spanning two, keeps every
// so many as the index, and returns the values in each period.
func (p Pointwise) Compute(run par.Runner, series [][]float32, periods []Period) ([][]float32, Filling, error) {
	before, total := make([]int, len(series)), 0 // templates
	for i, values := range series {
		before[i], total = total, total+max(0, len(values)-p.M)
	}
	stride := max(1, (total+p.IndexSize-1)/p.IndexSize)
	asked := 0
	for _, period := range periods {
		asked += period.To - period.From
	}
	index, queries := make(neighbours.Points, p.M+1), make(neighbours.Points, p.M+1)
	if err := run.Parallel(p.M+1, func(_, lag int) error {
		indexed, wanted := make([]float32, 0, total/stride+1), make([]float32, 0, asked)
		for i, values := range series {
			for at := (stride - before[i]%stride) % stride; at+p.M < len(values); at += stride {
				indexed = append(indexed, values[at+lag])
			}
		}
		for _, period := range periods {
			if from := max(period.From, p.M); from < period.To {
				wanted = append(wanted, series[period.Series][from-p.M+lag:period.To-p.M+lag]...)
			}
		}
		index[lag], queries[lag] = indexed, wanted
		return nil
	}); err != nil {
		return nil, Filling{}, err
	}
	matches, err := neighbours.Count(run, index, queries, p.R)
	if err != nil {
		return nil, Filling{}, err
	}
	// Counts are small whole numbers, so their logarithms are kept.
	logs := make([]float64, index.Len()+1)
	logOf := func(count int32) float64 {
		if logs[count] == 0 {
			logs[count] = math.Log(float64(count))
		}
		return logs[count]
	}
	results, filling, highest := make([][]float32, len(periods)), Filling{Index: index.Len(), Points: asked}, float32(gap)
	for i, period := range periods {
		results[i] = make([]float32, period.To-period.From)
		for at := period.From; at < period.To; at++ {
			var match neighbours.Match
			if at >= p.M {
				match, matches = matches[0], matches[1:]
				if !p.SelfMatches && (before[period.Series]+at-p.M)%stride == 0 {
					match.Past, match.Whole = match.Past-1, match.Whole-1
				}
			}
			value := float32(gap)
			if match.Whole > 0 {
				value = float32(logOf(match.Past) - logOf(match.Whole))
			} else {
				filling.Filled++
			}
			results[i][at-period.From], highest = value, max(highest, value)
		}
	}
	if highest == gap {
		return nil, filling, ErrNoMatch
	}
	for _, values := range results {
		fillGaps(values, highest)
	}
	return results, filling, nil
}

// gap marks a point without a value; an entropy is never negative.
const gap = -1

// fillGaps interpolates linearly, and holds the nearest value at the ends. A
// period that is one gap was as unpredictable as any, and gets fallback.
func fillGaps(values []float32, fallback float32) {
	for start := 0; start < len(values); start++ {
		end := start
		for end < len(values) && values[end] == gap {
			end++
		}
		left, right := fallback, fallback
		if start > 0 {
			left, right = values[start-1], values[start-1]
		}
		if end < len(values) {
			if right = values[end]; start == 0 {
				left = right
			}
		}
		for i := start; i < end; i++ {
			values[i] = left + (right-left)*float32(i-start+1)/float32(end-start+1)
		}
		start = end
	}
}
