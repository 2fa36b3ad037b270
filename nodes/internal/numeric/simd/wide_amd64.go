package simd

//go:noescape
func wideTiles32(p *wideProduct, panels int)

//go:noescape
func wideTiles64(p *wideProduct, panels int)
