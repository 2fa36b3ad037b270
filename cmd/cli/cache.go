package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

func registerCacheFlag(flags *pflag.FlagSet, dir *string) {
	flags.StringVar(dir, "cache", "", "keep results in `DIR` (default: $GYRUS_CACHE, else gyrus in your cache folder)")
}

func cacheDir(flag string) (string, error) {
	if dir := cmp.Or(flag, os.Getenv("GYRUS_CACHE")); dir != "" {
		return dir, nil
	}
	base, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("you have no cache folder (%w); name one with --cache or GYRUS_CACHE", err)
	}
	return filepath.Join(base, "gyrus"), nil
}

func openCache(flag string, warn func(string)) (*cache.Cache, error) {
	dir, err := cacheDir(flag)
	if err != nil {
		return nil, err
	}
	return cache.Open(dir, cache.Options{Warn: warn})
}

func (a *app) cacheCommand() *cobra.Command {
	var flag string
	parent := &cobra.Command{Use: "cache", Short: "Measure, trim, verify or share the cache", RunE: func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return command.Help()
		}
		var known []string
		for _, child := range command.Commands() {
			known = append(known, child.Name())
		}
		return fmt.Errorf("there is no command `cache %s`. %s To empty the cache, use `gyrus cache gc --max-size 0`", args[0], engine.Suggest(args[0], known))
	}}
	registerCacheFlag(parent.PersistentFlags(), &flag)
	add := func(use, short string, work func(dir string, opts cache.Options) error) *cobra.Command {
		command := &cobra.Command{Use: use, Short: short, Args: takes(0, 0), RunE: func(*cobra.Command, []string) error {
			dir, err := cacheDir(flag)
			if err == nil {
				err = work(dir, cache.Options{Warn: a.warn})
			}
			if err != nil {
				return a.fail(exitFailed, err)
			}
			return nil
		}}
		parent.AddCommand(command)
		return command
	}
	add("info", "Show the cache's folder and size", func(dir string, opts cache.Options) error {
		usage, err := cache.Info(dir, opts)
		if err == nil {
			a.printf("%s: %s\n", dir, describeUsage(usage))
		}
		return err
	})
	var maxSize sizeFlag
	var olderThan ageFlag
	gc := add("gc", "Remove old results, and what interrupted runs left", func(dir string, opts cache.Options) error {
		kept, removed, err := cache.Collect(dir, cache.Limits{MaxSize: maxSize.bytes, OlderThan: olderThan.age}, opts)
		if err == nil {
			a.printf("Removed %s. Kept %s.\n", describeUsage(removed), describeUsage(kept))
		}
		return err
	})
	gc.Flags().Var(&maxSize, "max-size", "remove the least recently used results down to `SIZE`, such as 20GB")
	gc.Flags().Var(&olderThan, "older-than", "remove results unused for `AGE`, such as 30d")
	add("verify", "Check every result against its hash", func(dir string, opts cache.Options) error {
		damage, err := cache.Verify(dir, opts)
		if err != nil {
			return err
		}
		a.printf("Checked %s: %d damaged, and %s.\n", plural(damage.Checked, "result"), damage.Results, plural(damage.Records, "unreadable record"))
		if damage.Results+damage.Records > 0 {
			return errors.New("the cache is damaged; the next run computes what is lost again, and `gyrus cache gc` clears the remains")
		}
		return nil
	})
	parent.AddCommand(a.exportCommand(&flag), a.importCommand(&flag))
	return parent
}

func describeUsage(usage cache.Usage) string {
	return plural(usage.Results, "result") + ", " + humanize.Bytes(uint64(usage.Bytes))
}
