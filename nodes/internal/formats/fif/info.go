package fif

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const channelSize = 96

var (
	channelTypes = map[int]string{
		1: recording.Mag, 2: recording.EEG, 3: recording.Stim, 202: recording.EOG, 301: recording.RefMEG, 302: recording.EMG, 402: recording.ECG,
		502: recording.Misc, 802: "seeg", 803: "dbs", 902: "ecog",
	}
	unitNames  = map[int]string{107: "V", 112: "T", 201: "T/m"}
	pointKinds = []string{"", "lpa", "nasion", "rpa", "hpi", "eeg", "shape"}
)

// calibration turns a stored number into SI units. Range applies to raw data only.
type calibration struct{ factor, rawRange float64 }

// Info reads the channels, bad channels, projectors, points and head position
// of a measurement's info block, or of the like in a forward solution.
func (b *Block) Info() recording.Info {
	info, _ := b.info()
	return info
}

func (b *Block) info() (info recording.Info, scales []calibration) {
	longNames, fullName := b.Find(blockChannel), map[string]string{}
	for i, tag := range b.All(tagChannel) {
		raw := tag.bytes(channelSize)
		channel, place := recording.Channel{Name: text(raw[80:96]), Unit: unitNames[intAt(raw, 72)]}, floats(raw[24:72])
		channel.Type = cmp.Or(channelTypes[intAt(raw, 8)], recording.Misc)
		if i < len(longNames) {
			short := channel.Name
			channel.Name = cmp.Or(longNames[i].Tag(tagLongName).Text(), short)
			fullName[short] = channel.Name
		}
		if recording.IsPosition(place[:3]) {
			channel.Position = place[:3:3]
		}
		if channel.Type == recording.Mag || channel.Type == recording.RefMEG {
			channel.Coil = intAt(raw, 20)
			if channel.Position != nil {
				channel.Frame = place[3:]
			}
		}
		if channel.Type == recording.Mag && channel.Unit == "T/m" {
			channel.Type = recording.Grad
		}
		scale := floats(raw[12:20])
		info.Channels, scales = append(info.Channels, channel), append(scales, calibration{scale[1], scale[0]})
	}
	names := info.Names()
	for _, name := range b.BadChannels() {
		if at := slices.Index(names, cmp.Or(fullName[name], name)); at >= 0 {
			info.Channels[at].Bad = true
		}
	}
	info.Projectors = b.Projectors()
	for _, projector := range info.Projectors {
		for i, name := range projector.Channels {
			projector.Channels[i] = cmp.Or(fullName[name], name)
		}
		if projector.Applied && isAverageReference(projector) {
			info.Reference = []string{"average"}
		}
	}
	if info.DeviceToHead = b.Transform(FrameDevice, FrameHead); info.DeviceToHead == nil {
		info.DeviceToHead = b.First(blockHeadFit).Transform(FrameDevice, FrameHead)
	}
	info.Points, info.Compensation = b.Points(), b.compensation(&info, scales)
	return info, scales
}

func isAverageReference(p recording.Projector) bool {
	return strings.HasPrefix(p.Name, "Average EEG reference")
}

// BadChannels reads the names in the block's list of bad channels.
func (b *Block) BadChannels() []string { return b.Child(blockBadChannels).Tag(tagNames).Names() }

// Points reads the digitised points below a block.
func (b *Block) Points() (points []recording.Point) {
	for _, tag := range b.First(blockPoints).All(tagPoint) {
		raw := tag.bytes(20)
		kind := intAt(raw, 0) + 2
		if kind == 3 { // a landmark, which its number names
			kind = intAt(raw, 4) % 4
		}
		if kind > 0 && kind < len(pointKinds) {
			points = append(points, recording.Point{Kind: pointKinds[kind], Position: [3]float64(floats(raw[8:20]))})
		}
	}
	return points
}

// Projectors reads the first list of projectors below a block.
func (b *Block) Projectors() (projectors []recording.Projector) {
	for _, item := range cmp.Or(b.Child(blockProjectors), b.First(blockProjectors)).Find(blockProjector) {
		projector := recording.Projector{
			Name: cmp.Or(item.Tag(tagComment).Text(), item.Tag(tagName).Text()), Channels: item.Tag(tagVectorNames).Names(), Applied: item.Tag(tagApplied).Int() != 0,
		}
		shape, values := item.Tag(tagVectors).Matrix()
		if len(shape) == 0 || shape[len(shape)-1] != len(projector.Channels) {
			item.Tag(tagVectors).fail("has the shape %v, for %d channels", shape, len(projector.Channels))
			continue
		}
		projector.Vectors = slices.Collect(slices.Chunk(values, len(projector.Channels)))
		projectors = append(projectors, projector)
	}
	return projectors
}
