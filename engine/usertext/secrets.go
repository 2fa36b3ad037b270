package usertext

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// Hidden stands for a secret.
const Hidden = "***"

var (
	address = regexp.MustCompile(`(?i)\b[a-z][a-z0-9+]*://(?:\\u0026|[^\s"\\<>])+`)
	// A password may hold any sign, but what follows a port and a slash is a path.
	credentials = regexp.MustCompile(`^([^/?:\[]*:\d*[^\d/?@][^@]*(?:@[^/?@]*)*|[^/?]*)@`)
	parameter   = regexp.MustCompile(`(\?|&|\\u0026)([\w.%-]+)=([^&#'\\]*[^&#'\\.,:;)` + "`" + `])`)
	secretName  = regexp.MustCompile(`(?i)token|key|secret|pass|pwd|^sig$|signature|auth|credential|session|^code$|jwt|view_only|private|policy|ticket|hmac|expires|x-(amz|goog)-date`)
	opaque      = regexp.MustCompile(`^[\w%+=-]{20,}$`)
)

// HideSecrets replaces the passwords and tokens in the URLs of a text, which
// may be JSON, and lists them. A long value in a query may be a token or name
// the file, so a short digest takes its place.
func HideSecrets(text string) (hidden string, secrets []string) {
	if !strings.Contains(text, "://") {
		return text, nil
	}
	found := func(secret string) {
		if secrets = append(secrets, secret); strings.Contains(secret, "%") {
			if plain, err := url.PathUnescape(secret); err == nil {
				secrets = append(secrets, plain)
			}
		}
	}
	hidden = address.ReplaceAllStringFunc(text, func(whole string) string {
		scheme, rest, _ := strings.Cut(whole, "://")
		if match := credentials.FindStringSubmatch(rest); match != nil && match[1] != Hidden && !isTemplate(match[1]) {
			// Over HTTP a token often stands where the user's name would.
			if user, password, _ := strings.Cut(match[1], ":"); password != "" || strings.Contains(strings.ToLower(scheme), "http") {
				if password == "" || opaque.MatchString(user) {
					found(user)
				}
				if password != "" {
					found(password)
				}
				rest = Hidden + rest[len(match[1]):]
			}
		}
		return scheme + "://" + parameter.ReplaceAllStringFunc(rest, func(pair string) string {
			match := parameter.FindStringSubmatch(pair)
			name, value, mask := match[2], match[3], Hidden
			switch {
			case name == "ref" || strings.HasPrefix(value, Hidden) || isTemplate(value):
				return pair
			case secretName.MatchString(name):
			case opaque.MatchString(value):
				mask += fmt.Sprintf("%.4x", sha256.Sum256([]byte(value)))
			default:
				return pair
			}
			found(value)
			return match[1] + name + "=" + mask
		})
	})
	return hidden, secrets
}

// isTemplate is true of a workflow's line that takes its secret from a variable.
func isTemplate(text string) bool {
	return strings.HasSuffix(text, "}") && strings.Contains(text, "${")
}
