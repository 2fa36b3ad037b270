package clean

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/gyrus/gyrus/nodes/data"
)

type scalerSettings struct {
	Groups   int  `json:"groups"`
	DDOF     int  `json:"ddof"`
	PerTrial bool `json:"per_trial"`
}

func (s *scaler) Export() (any, []data.Tensor) {
	if s.Means == nil {
		return scalerSettings{s.Groups, s.DDOF, true}, nil
	}
	return scalerSettings{s.Groups, s.DDOF, false}, []data.Tensor{
		{Name: "mean", Shape: []int{s.Groups}, Doubles: s.Means}, {Name: "factor", Shape: []int{s.Groups}, Doubles: s.Factors},
	}
}

func (s *scaler) Import(model *data.Model, text json.RawMessage, file *data.TensorFile) error {
	var settings scalerSettings
	if err := json.Unmarshal(text, &settings); err != nil {
		return err
	}
	if s.Groups, s.DDOF = settings.Groups, settings.DDOF; s.Groups < 1 || data.Size(model.Axes)%s.Groups != 0 {
		return fmt.Errorf("%d scales do not fit %s", s.Groups, data.DescribeAxes(model.Axes))
	}
	if settings.PerTrial {
		return nil
	}
	var meanErr, factorErr error
	s.Means, meanErr = file.ReadDoubles("mean", s.Groups)
	s.Factors, factorErr = file.ReadDoubles("factor", s.Groups)
	return cmp.Or(meanErr, factorErr)
}
