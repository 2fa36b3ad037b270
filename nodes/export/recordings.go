package export

import (
	"io"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/edf"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func recordingOf(s *data.Signal) *recording.Recording {
	return &recording.Recording{Info: s.Info, Rate: s.Rate, Length: s.Length, Data: s.Data, Events: s.Events, Breaks: s.Breaks, Missing: s.Missing}
}

func writeEDF(to target, value any) error {
	return to.create(".edf", func(out io.Writer) error { return edf.Write(out, recordingOf(value.(*data.Signal))) })
}
