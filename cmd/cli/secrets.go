package cli

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine/usertext"
	"github.com/gyrus/gyrus/nodes/export"
)

// secrets keeps passwords and tokens out of all that is printed or recorded.
// One in a URL is known by its place. It is remembered, since it may also turn
// up alone: as the variable that it came from, or in a program's message.
type secrets struct {
	mu    sync.Mutex
	known []string
}

// shortestSecret that is looked for within other text; a shorter one would garble it.
const shortestSecret = 6

var secretVariable = regexp.MustCompile(`(?i)(^|_)(token|password|passwd|secret|api_?key|credentials?)$`)

func (s *secrets) add(values ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, value := range values {
		if value != "" && !slices.Contains(s.known, value) {
			s.known = append(s.known, value)
		}
	}
}

func (s *secrets) learn(text string) (hidden string) {
	hidden, found := usertext.HideSecrets(text)
	s.add(found...)
	return hidden
}

func (s *secrets) hide(text string) string {
	text = s.learn(text)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, secret := range s.known {
		if len(secret) >= shortestSecret {
			text = strings.ReplaceAll(text, secret, usertext.Hidden)
		} else {
			text = strings.ReplaceAll(text, `"`+secret+`"`, `"`+usertext.Hidden+`"`)
		}
	}
	return text
}

// hideValue is hide for a plain value.
func (s *secrets) hideValue(value any) any {
	switch value := value.(type) {
	case string:
		quoted := s.hide(`"` + value + `"`)
		return strings.TrimSuffix(strings.TrimPrefix(quoted, `"`), `"`)
	case []any:
		hidden := make([]any, len(value))
		for i, item := range value {
			hidden[i] = s.hideValue(item)
		}
		return hidden
	case map[string]any:
		hidden := map[string]any{}
		for name, item := range value {
			hidden[name] = s.hideValue(item)
		}
		return hidden
	}
	return value
}

// learnFrom reads a study before anything of it is printed.
func (s *secrets) learnFrom(study *study) {
	for _, text := range study.workflow.Sources() {
		s.learn(string(text))
	}
	for _, variable := range study.workflow.Variables {
		s.learnVariable(variable)
	}
	for _, node := range study.graph.Needed() {
		for _, name := range []string{"url", "checksums", "command"} {
			if study.layout != nil && node.Kind != nil && node.Kind.Arg(name) != nil {
				s.learn(strings.Join(study.layout.Arguments(node, name), " "))
			}
		}
	}
}

func (s *secrets) learnVariable(variable dsl.Variable) {
	if text, isText := variable.Value.(string); isText && secretVariable.MatchString(variable.Name) {
		s.add(text)
	}
	s.hideValue(variable.Value)
}

// hideIn cleans a run's record, from which the report is made too.
func (s *secrets) hideIn(record *export.Record) error {
	s.mu.Lock()
	none := len(s.known) == 0
	s.mu.Unlock()
	if none && len(record.Earlier) == 0 {
		return nil
	}
	for name, value := range record.Variables {
		record.Variables[name] = s.hideValue(value)
	}
	for _, node := range record.Nodes {
		s.hideArguments(node.Arguments)
		for i, inst := range node.Instances {
			s.hideArguments(inst.Arguments)
			node.Instances[i].Error = s.hide(inst.Error)
		}
	}
	var text bytes.Buffer
	if err := writeJSON(&text, record); err != nil {
		return err
	}
	if hidden := s.learn(text.String()); hidden != text.String() {
		return json.Unmarshal([]byte(hidden), record)
	}
	return nil
}

func (s *secrets) hideArguments(arguments map[string]json.RawMessage) {
	for name, raw := range arguments {
		var value any
		if s.hide(string(raw)) != string(raw) && json.Unmarshal(raw, &value) == nil {
			arguments[name], _ = json.Marshal(s.hideValue(value)) // it came from JSON
		}
	}
}

// discreet hides the secrets in each piece that is written to it.
type discreet struct {
	out     io.Writer
	secrets *secrets
}

func (d discreet) Write(text []byte) (int, error) {
	_, err := io.WriteString(d.out, d.secrets.hide(string(text)))
	return len(text), err
}

// secretVars carries the settings that hold a secret to Slurm's workers, since
// their work order is a file in a cache that others may read.
const secretVars = "GYRUS_SECRET_VARS"

// withhold blanks those settings, and puts them in the environment.
func (s *secrets) withhold(vars []string) (public []string, err error) {
	public, private := slices.Clone(vars), map[int]string{}
	for i, setting := range vars {
		if _, value, _ := strings.Cut(setting, "="); s.hideValue(value) != value {
			public[i], private[i] = "", setting
		}
	}
	text, _ := json.Marshal(private) // it is only text
	return public, os.Setenv(secretVars, string(text))
}

// restoreVars undoes withhold in a worker.
func restoreVars(public []string) []string {
	var private map[int]string
	_ = json.Unmarshal([]byte(os.Getenv(secretVars)), &private) // a setting that stays blank is reported
	for i := range public {
		if public[i] == "" {
			public[i] = private[i]
		}
	}
	return public
}
