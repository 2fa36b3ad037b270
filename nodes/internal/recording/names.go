package recording

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	typePrefix      = regexp.MustCompile(`^(eeg|eog|ecg|ekg|emg|meg|pol|raw)[ _:-]+`)
	referenceSuffix = regexp.MustCompile(`-(ref\d*|le|ar|avg|av|a1|a2|m1|m2|a1a2)$`)
	// CTF appends the number of the system to each name.
	systemSuffix = regexp.MustCompile(`^(m[lrz][cfopt]\d\d|[bgpqr][gpr\d]\d|(eeg|adc)\d{2,3}|[uh](adc|dac|ppt|dio|trg)\d{3}|hlc\d{4}|sclk\d\d)-\d{3,4}$`)
	modernNames  = map[string]string{"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
)

// SiteOf reduces a channel's name to the place it names: "EEG T3-Ref",
// "T7.." and "t7" all give "t7".
func SiteOf(name string) string {
	site := systemSuffix.ReplaceAllString(strings.Trim(strings.ToLower(name), ". "), "$1")
	if bare := referenceSuffix.ReplaceAllString(typePrefix.ReplaceAllString(site, ""), ""); strings.Trim(bare, "0123456789 ") != "" {
		site = bare // but "EEG 001" and "EOG 001" stay apart
	}
	site = strings.ReplaceAll(strings.ReplaceAll(site, ".", ""), " ", "")
	if modern, ok := modernNames[site]; ok {
		return modern
	}
	return site
}

// NoChannelError reports a name that matches no channel.
type NoChannelError struct {
	Name  string
	Known []string
}

func (e *NoChannelError) Error() string { return fmt.Sprintf("there is no channel %q", e.Name) }

// Find gives the index among names of each wanted channel. An exact name
// wins; otherwise case, dots, a type prefix and a reference are ignored.
func Find(names, wanted []string) ([]int, error) {
	sites := make([]string, len(names))
	for i, name := range names {
		sites[i] = SiteOf(name)
	}
	indices := make([]int, len(wanted))
	for i, name := range wanted {
		at := slices.Index(names, name)
		if site := SiteOf(name); at < 0 {
			if at = slices.Index(sites, site); at < 0 {
				return nil, &NoChannelError{name, names}
			}
			if other := slices.Index(sites[at+1:], site); other >= 0 {
				return nil, fmt.Errorf("%q could be the channel %q or %q; write the one you mean exactly", name, names[at], names[at+1+other])
			}
		}
		if slices.Contains(indices[:i], at) {
			return nil, fmt.Errorf("the channel %q is named twice", names[at])
		}
		indices[i] = at
	}
	return indices, nil
}

// Choose gives the indices of the channels that the options ask for.
func (o Options) Choose(info *Info) ([]int, error) {
	if len(o.Channels) == 0 {
		return info.Where(func(Channel) bool { return true }), nil
	}
	return Find(info.Names(), o.Channels)
}

// NumberDuplicates makes names unique by appending -0, -1 and so on.
func NumberDuplicates(channels []Channel, warn func(string, ...any)) {
	count, next := map[string]int{}, map[string]int{}
	for _, channel := range channels {
		count[channel.Name]++
	}
	for i, channel := range channels {
		name := channel.Name
		if count[name] < 2 {
			continue
		}
		if next[name] == 0 {
			warn("%d channels are called %q, and were numbered", count[name], name)
		}
		for count[channels[i].Name] > 0 {
			channels[i].Name = fmt.Sprintf("%s-%d", name, next[name])
			next[name]++
		}
	}
}
