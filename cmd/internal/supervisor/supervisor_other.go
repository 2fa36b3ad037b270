//go:build !linux

package supervisor

// Run calls main. Other systems page to disk where Linux refuses or kills.
func Run(main func() int) int { return main() }
