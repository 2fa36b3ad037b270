package clean

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func init() { data.RegisterPortable[unmixing]("ica solution") }

// unmixing is an ICA's solution for the channels of its Model. The matrices
// have a row for each component.
type unmixing struct {
	Filters, Patterns [][]float64
	Shares            []float64
	// Dropped lists the components that apply removes.
	Dropped []int
}

func (u *unmixing) Axes(input []data.Axis) []data.Axis { return input }

func (u *unmixing) Transform(dst, trial []float32) error {
	channels := len(u.Filters[0])
	return subtractComponents(par.Serial{}, recording.Rows(dst, channels), recording.Rows(trial, channels), sliceops.Take(u.Filters, u.Dropped), sliceops.Take(u.Patterns, u.Dropped))
}

// name tells solutions apart whose components differ in their order, share or
// strongest channel, and not those that differ by a processor's rounding.
func (u *unmixing) name(model *data.Model) string {
	var text []byte
	for i, pattern := range u.Patterns {
		text = fmt.Appendf(text, "%s %.2g;", model.Channels[floats.MaxIdx(pattern)].Name, u.Shares[i])
	}
	return "ica-" + engine.ContentID(text)[:6]
}

// channelsIn finds the solution's channels, which must all be good.
func (u *unmixing) channelsIn(env *engine.Env, model *data.Model, series data.Series) ([]int, error) {
	info := series.Sensors()
	channels, err := data.FindChannels(info, "input", model.Names())
	if err = cmp.Or(series.NeedTimeSeries("input"), err); err != nil {
		return nil, err
	}
	for i, channel := range sliceops.Take(info.Channels, channels) {
		if channel.Bad || channel.Unit != model.Channels[i].Unit {
			return nil, engine.BadArg("input", "the ICA needs the channel %q, good and in the unit %q", channel.Name, model.Channels[i].Unit).Fix("Mark bad channels above the fit, or rebuild them with `interpolate`.")
		}
	}
	if others := slices.DeleteFunc(info.Where(isGoodBrain), func(i int) bool { return slices.Contains(channels, i) }); len(others) > 0 {
		env.Warn("the ICA was fitted without some channels, which pass unchanged: %s", recording.Some(sliceops.Take(info.Names(), others)))
	}
	if model.Reference != nil && !slices.Equal(model.Reference, info.Reference) {
		env.Warn("the ICA was fitted with another reference than the input has")
	}
	return channels, nil
}

// TransformSeries removes the dropped components, for apply.
func (u *unmixing) TransformSeries(env *engine.Env, model *data.Model, series data.Series) (data.Series, error) {
	channels, err := u.channelsIn(env, model, series)
	if err != nil {
		return nil, err
	}
	return removeComponents(env, series, channels, sliceops.Take(u.Filters, u.Dropped), sliceops.Take(u.Patterns, u.Dropped))
}

// sources gives the components' courses as channels called "0", "1" and so on.
func (u *unmixing) sources(env *engine.Env, series data.Series, channels []int) (data.Series, error) {
	var info data.Info
	for i := range u.Filters {
		info.Channels = append(info.Channels, data.Channel{Name: strconv.Itoa(i), Type: "component", Unit: unitless})
	}
	weights := slices.Concat(u.Filters...)
	if epochs, ok := series.(*data.Epochs); ok {
		out, err := epochs.Map(env, []data.Axis{data.ChannelAxis(info.Channels), epochs.Axes[1]}, func(dst, trial []float32) error {
			linalg.Mix(recording.Rows(dst, len(u.Filters)), weights, sliceops.Take(recording.Rows(trial, len(epochs.Channels)), channels))
			return nil
		})
		out.Info, out.Unit = info, ""
		return out, err
	}
	out := series.(*data.Signal).ValidAt(channels)
	rows := sliceops.Take(out.Data, channels)
	out.Info, out.Data = info, recording.NewRows(len(u.Filters), out.Length)
	linalg.Mix(out.Data, weights, rows)
	return out, nil
}

type unmixingSettings struct {
	Shares  []float64 `json:"shares"`
	Dropped []int     `json:"dropped"`
}

func (u *unmixing) Export() (any, []data.Tensor) {
	shape := []int{len(u.Filters), len(u.Filters[0])}
	return unmixingSettings{u.Shares, u.Dropped}, []data.Tensor{
		{Name: "filters", Shape: shape, Doubles: slices.Concat(u.Filters...)}, {Name: "patterns", Shape: shape, Doubles: slices.Concat(u.Patterns...)},
	}
}

func (u *unmixing) Import(model *data.Model, text json.RawMessage, file *data.TensorFile) error {
	var settings unmixingSettings
	if err := json.Unmarshal(text, &settings); err != nil {
		return err
	}
	count, channels := len(settings.Shares), len(model.Channels)
	if count == 0 || channels == 0 || slices.ContainsFunc(settings.Dropped, func(i int) bool { return i < 0 || i >= count }) {
		return errors.New("its components and channels do not fit each other")
	}
	filters, filterErr := file.ReadDoubles("filters", count, channels)
	patterns, err := file.ReadDoubles("patterns", count, channels)
	*u = unmixing{slices.Collect(slices.Chunk(filters, channels)), slices.Collect(slices.Chunk(patterns, channels)), settings.Shares, settings.Dropped}
	return cmp.Or(filterErr, err)
}
