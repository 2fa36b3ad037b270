package export

import "github.com/gyrus/gyrus/nodes/data"

func writeModel(to target, value any) error {
	return to.create(".safetensors", value.(*data.Model).Save)
}
