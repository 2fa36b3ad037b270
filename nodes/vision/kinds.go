// Package vision holds the kinds that read images and describe them.
package vision

import "github.com/gyrus/gyrus/engine"

const area = "images"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		imagesKind(),
		imageFeaturesKind(),
	}
}
