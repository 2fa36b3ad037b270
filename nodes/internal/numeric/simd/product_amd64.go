package simd

// narrowTiles is indexedTiles for the first 4 or 8 columns of a panel.
//
//go:noescape
func narrowTiles(c *float32, cRows *int32, a *float32, aRows, aCols *int32, panel *float32, depth, tiles, cols int, overwrite bool)

//go:noescape
func copyPanel(dst, src *float32, strideBytes, depth int)

//go:noescape
func transposeEight(dst, src *float32, strideBytes, blocks int)

//go:noescape
func gatherSix(dst, src *float32, cols *int32, depth int)
