package uses

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

type language int

const (
	none language = iota
	shell
	python
	rLanguage
	matlab
	// other is a language of which only the quoted names are followed.
	other
)

var extensions = map[string]language{
	".sh": shell, ".bash": shell, ".zsh": shell, ".bat": shell, ".ps1": shell, ".py": python, ".r": rLanguage, ".rmd": rLanguage, ".m": matlab,
	".jl": other, ".pl": other, ".js": other, ".rb": other, ".lua": other,
}

// callers match what starts a language from a shell or a first line.
var callers = []struct {
	language language
	call     *regexp.Regexp
}{
	{python, regexp.MustCompile(`(?i)python|pypy|\buv run\b`)},
	{matlab, regexp.MustCompile(`(?i)matlab|octave`)},
	{rLanguage, regexp.MustCompile(`\bRscript\b|\bR -`)},
}

func languageOf(path string, text []byte) language {
	if known := extensions[strings.ToLower(filepath.Ext(path))]; known != none || !bytes.HasPrefix(text, []byte("#!")) {
		return known
	}
	first, _, _ := bytes.Cut(text, []byte("\n"))
	for _, caller := range callers {
		if caller.call.Match(first) {
			return caller.language
		}
	}
	return shell
}

// script is code, and the folder of its file.
type script struct {
	text, dir string
	language  language
	// writtenAbove is what the shell around this code writes.
	writtenAbove map[string]bool
}

var (
	quoted    = regexp.MustCompile(`"([^"\n]+)"|'([^'\n]+)'`)
	shellWord = regexp.MustCompile("[^\\s\"'`;|&<>(){}=,:]+")
	// firstWord is the program of a line or of a pipe's stage.
	firstWord = regexp.MustCompile(`(?m)(?:^|[;|&(]|\b(?:exec|env|then|do|time|nice)\s)\s*(?:\w+=\S*\s+)*([\w.-]+)`)
	// joined is a path in parts: "a", "b" or "a" / "b".
	joined = regexp.MustCompile(`["']\s*[,/]\s*["']`)
	// writing matches the places where a script names what it writes, or only asks if it is there.
	writing = regexp.MustCompile(`(?m)` + strings.Join([]string{
		`\b(?:save\w*|write[\w.]*|to_(?:csv|json|pickle|excel)|tofile|diary|sink|png|pdf|makedirs|exists)\((?:[^()\n]|\([^()\n]*\))*`,
		`open\((?:[^()\n]|\([^()\n]*\))*?,\s*(?:mode\s*=\s*)?["'][wax][bt+]*["']`,
		`[^\s=]+\.(?:write_text|write_bytes|touch|open\(["'][wax])`,
	}, "|"))
	shellWriting = regexp.MustCompile(`(?m)>[ \t]*[^\s;|&>]+|\b(?:touch|tee|rm|mkdir)[ \t][^;|&\n]*|[ \t]` + outputName + `[= ][^\s;|&]+|(?:\[|\btest|!) -[efs] [^\s;|&]+`)
	copying      = regexp.MustCompile(`\b(?:cp|mv|ln)[ \t][^;|&\n]*[ \t]([^\s;|&]+)`)
	reading      = regexp.MustCompile(`\b(?:load|read)[\w.]*\([^()\n]*`)
	assignment   = regexp.MustCompile(`(?m)^[ \t]*(\w+)[ \t]*(?:=|<-)(.*)`)
)

// written gives the names of the files that a script plainly writes, also
// through a variable. In the key, a log would make the step run every time.
func (s script) written() map[string]bool {
	places := writing.FindAllString(s.text, -1)
	if s.language == shell {
		places = append(places, shellWriting.FindAllString(s.text, -1)...)
		for _, match := range copying.FindAllStringSubmatch(s.text, -1) {
			places = append(places, match[1])
		}
	}
	text := reading.ReplaceAllString(strings.Join(places, "\n"), "")
	variables := identifier.FindAllString(text, -1)
	for _, match := range assignment.FindAllStringSubmatch(s.text, -1) {
		if slices.Contains(variables, match[1]) && !call.MatchString(pathCall.ReplaceAllString(match[2], "")) {
			text += "\n" + match[2]
		}
	}
	names := map[string]bool{}
	for _, name := range namesIn(text, s.language) {
		names[name] = true
	}
	return names
}

// A variable holds a path if nothing else is called to make it.
var (
	call     = regexp.MustCompile(`[\w$]\(`)
	pathCall = regexp.MustCompile(`\b(join|Path|dirname|abspath|resolve|with_name|path|fullfile)\(`)
)

func (f *finder) scan(s script) {
	written := s.written()
	for _, name := range namesIn(s.text, s.language) {
		if !written[name] && !s.writtenAbove[name] || languageOf(name, nil) != none {
			f.addNamed(name, s)
		}
	}
	switch s.language {
	case python:
		f.scanPython(s)
	case matlab:
		f.scanMatlab(s)
	case shell:
		for _, match := range firstWord.FindAllStringSubmatch(s.text, -1) {
			if !isFile(resolve(f.dir, match[1])) {
				f.addProgram(match[1], f.dir)
			}
		}
		for _, caller := range callers {
			if caller.call.MatchString(s.text) {
				f.scan(script{s.text, s.dir, caller.language, written})
			}
		}
	}
}

func namesIn(text string, language language) (names []string) {
	for _, match := range quoted.FindAllStringSubmatch(text+"\n"+joined.ReplaceAllString(text, "/"), -1) {
		names = append(names, match[1]+match[2])
	}
	if language != shell {
		// MATLAB's transposes upset the pairing of quotes, and a string may hold a command.
		if language != matlab {
			text = strings.Join(names, " ")
		}
		return append(names, dotted.FindAllString(text, -1)...)
	}
	return append(names, shellWord.FindAllString(text, -1)...)
}

var dotted = regexp.MustCompile(`[\w./~-]+\.\w+`)

// addNamed takes a name that may be a file or a folder, from where the program
// starts or from its script. What leads to it may be a variable, as in $DIR/lib.sh.
func (f *finder) addNamed(name string, s script) {
	names := []string{name}
	if start, rest, found := strings.Cut(name, "/"); found && rest != "" && (start == "" || strings.ContainsAny(start, "${%")) {
		names = append(names, rest)
	}
	for _, name := range names {
		for _, path := range []string{resolve(f.dir, name), resolve(s.dir, name)} {
			switch {
			case f.isInstalled(path) || strings.HasSuffix(path, ".log") || strings.HasSuffix(path, ".hcl") || strings.Trim(name, "/") == "":
			case isFile(path):
				f.add(path, true)
			case isFolder(path):
				f.addFolderOfCode(path, s)
			}
		}
	}
}

// addFolderOfCode follows sys.path.insert, addpath(genpath(...)), and the
// habit of sourcing all files of a folder.
func (f *finder) addFolderOfCode(dir string, s script) {
	f.addRoot(dir)
	switch {
	case s.language == matlab && strings.Contains(s.text, "genpath"):
		files, _ := filesIn(dir, 10*MostInFolder)
		for _, file := range files {
			if languageOf(file, nil) == matlab {
				f.addRoot(filepath.Dir(file))
			}
		}
	case s.language == rLanguage && strings.Contains(s.text, "source"), s.language == shell && strings.Contains(s.text, "/*"):
		f.addAll(dir, s.language)
	}
}

func (f *finder) addAll(dir string, language language) {
	for _, entry := range f.list(dir) {
		if path := filepath.Join(dir, entry.Name()); languageOf(path, nil) == language && isFile(path) {
			f.add(path, true)
		}
	}
}

var (
	pythonImport   = regexp.MustCompile(`(?:\bfrom\s+([\w.]+)\s+)?\bimport\b\s*(\([^)]*|[\w., \t*]+)`)
	pythonModule   = regexp.MustCompile(`\s-[a-zA-Z]*m\s*([\w.]+)`)
	computedImport = regexp.MustCompile(`\b(import_module|__import__|run_module)\(\s*f?["']?([\w.]*)`)
	identifier     = regexp.MustCompile(`[A-Za-z_]\w*`)
	dottedName     = regexp.MustCompile(`[\w.]+`)
)

func (f *finder) scanPython(s script) {
	text := strings.ReplaceAll(s.text, "\\\n", " ")
	for _, match := range pythonImport.FindAllStringSubmatch(text, -1) {
		f.addModule(match[1], s.dir)
		for _, name := range dottedName.FindAllString(match[2], -1) {
			if from := match[1]; from != "" {
				name = strings.TrimSuffix(from, ".") + "." + name
			}
			f.addModule(name, s.dir)
		}
	}
	for _, match := range pythonModule.FindAllStringSubmatch(text, -1) {
		f.addModule(match[1]+".__main__", s.dir)
	}
	// A name that is computed could be that of any neighbour.
	for _, match := range computedImport.FindAllStringSubmatch(text, -1) {
		f.addModule(match[2], s.dir)
		f.addAll(s.dir, python)
		if name, _, inPackage := strings.Cut(match[2], "."); inPackage {
			f.addAll(filepath.Join(s.dir, name), python)
		}
	}
}

// addModule takes a.b.c with the packages that lead to it.
func (f *finder) addModule(name, dir string) {
	roots, plain := f.roots, strings.TrimLeft(name, ".")
	if dots := len(name) - len(plain); dots > 0 {
		roots = []string{filepath.Join(dir, strings.Repeat("../", dots-1))}
	}
	for _, folder := range roots {
		for part := range strings.FieldsFuncSeq(plain, func(r rune) bool { return r == '.' }) {
			for _, entry := range f.list(folder) {
				if stem, _, _ := strings.Cut(entry.Name(), "."); stem == part && pythonFile.MatchString(entry.Name()) {
					f.add(filepath.Join(folder, entry.Name()), true)
				}
			}
			if folder = filepath.Join(folder, part); isFile(filepath.Join(folder, "__init__.py")) {
				f.add(filepath.Join(folder, "__init__.py"), true)
			}
		}
	}
}

var (
	pythonFile = regexp.MustCompile(`\.(py|so|pyd)$`)
	matlabFile = regexp.MustCompile(`^(\w+)\.(m|p|mlx|mex\w*|oct)$`)
)

// scanMatlab takes every word for the name of a function, a package or a class.
func (f *finder) scanMatlab(s script) {
	words := map[string]bool{}
	for _, word := range identifier.FindAllString(s.text, -1) {
		words[word] = true
	}
	for _, root := range f.roots {
		for _, entry := range f.list(root) {
			name, path := entry.Name(), filepath.Join(root, entry.Name())
			if match := matlabFile.FindStringSubmatch(name); match != nil && (words[match[1]] || name == "startup.m") {
				f.add(path, true)
			} else if name == "private" || strings.ContainsAny(name[:1], "+@") && words[name[1:]] {
				f.addRoot(path)
				if name[0] == '@' {
					f.addAll(path, matlab) // operators call methods without naming them
				}
			} else if stem, isData := strings.CutSuffix(name, ".mat"); isData && words[stem] && regexp.MustCompile(`\bload\W+`+stem+`\b`).MatchString(s.text) {
				f.add(path, true)
			}
		}
	}
}
