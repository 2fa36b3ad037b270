package simd

//go:noescape
func maxWindows(w *Windows, y, x *float32)

//go:noescape
func sumWindows(w *Windows, y, x *float32)

//go:noescape
func spreadWindows(w *Windows, y, x *float32)

//go:noescape
func routeWindows(w *Windows, y, x, most, values *float32)
