//go:build !linux

package supervisor

// Start does nothing. Other systems page to disk where Linux refuses or kills.
func Start() {}
