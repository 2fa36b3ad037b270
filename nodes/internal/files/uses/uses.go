// Package uses finds the files that a command may read, from its words and the
// text of its scripts. It runs nothing. A file too many costs a needless run,
// and one too few a stale result, so it errs towards more.
package uses

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	largestScript = 2 << 20
	// MostInFolder bounds the files that are taken from a folder.
	MostInFolder = 2000
)

// Found is what a command uses.
type Found struct {
	// Files come in the order in which they were met.
	Files []string
	// Guessed marks the files that the program may also be writing.
	Guessed map[string]bool
	// Unseen lists the words that name a folder too large to take in.
	Unseen []string
}

type finder struct {
	Found
	dir string
	// roots are the folders in which modules and functions are looked for.
	roots   []string
	scripts []script
	listed  map[string][]fs.DirEntry
}

// Find follows a command that starts in dir. Declared are more files, which it
// is known to read.
func Find(dir string, command, declared []string) Found {
	f := &finder{Found: Found{Guessed: map[string]bool{}}, dir: dir, listed: map[string][]fs.DirEntry{}}
	f.addRoot(dir)
	for _, variable := range []string{"PYTHONPATH", "MATLABPATH", "OCTAVE_PATH"} {
		for _, root := range filepath.SplitList(os.Getenv(variable)) {
			f.addRoot(resolve(dir, root))
		}
	}
	for i, word := range command {
		if i == 0 {
			f.addProgram(word, dir)
		} else if !namesOutput(command[i-1], word) {
			f.addWord(word)
		}
	}
	for _, path := range declared {
		if !isFolder(path) {
			f.add(path, false) // also if it is missing, which is the caller's to report
			continue
		}
		files, _ := filesIn(path, -1)
		for _, file := range files {
			f.add(file, false)
		}
	}
	f.scripts = append(f.scripts, script{text: commandLine(command), dir: dir, language: shell})
	// A later script can add a folder in which an earlier one's modules lie.
	for roots := 0; roots < len(f.roots); {
		roots = len(f.roots)
		for i := 0; i < len(f.scripts); i++ {
			f.scan(f.scripts[i])
		}
	}
	return f.Found
}

// commandLine puts the code that a command holds on lines of its own.
func commandLine(command []string) (line string) {
	for _, word := range command {
		if strings.ContainsAny(word, " \n") {
			word = "\n" + word + "\n"
		}
		line += word + " "
	}
	return line
}

const outputName = `-{1,2}(?i:o|(?:[\w-]*[-_])?(?:out(?:put|file|dir)?|log(?:file|dir)?|save|dest|te?mp)(?:[-_](?:file|dir|path|to))?)`

var outputOption = regexp.MustCompile(`^` + outputName + `(=|$)`)

func namesOutput(before, word string) bool {
	return outputOption.MatchString(word) || outputOption.MatchString(before) && !strings.Contains(before, "=") && languageOf(word, nil) == none
}

// addWord takes FILE, --config=FILE, -cFILE, @FILE, and the same of a folder.
func (f *finder) addWord(word string) {
	_, value, _ := strings.Cut(word, "=")
	names := []string{word, value, strings.TrimPrefix(word, "@")}
	if len(word) > 2 && word[0] == '-' && word[1] != '-' {
		names = append(names, word[2:])
	}
	for _, name := range names {
		switch path := resolve(f.dir, name); {
		case name == "":
		case isFile(path):
			if within(path, f.dir) || !interpreter.MatchString(filepath.Base(path)) {
				f.add(path, name != word)
			}
		case isFolder(path) && !within(f.dir, path) && !isFile(filepath.Join(path, "run.json")):
			f.addRoot(path)
			files, all := filesIn(path, MostInFolder)
			if !all {
				f.Unseen, files = append(f.Unseen, name), nil
			}
			for _, file := range files {
				f.add(file, true)
			}
		}
	}
}

// addProgram also looks along PATH, where a lab keeps its own tools.
func (f *finder) addProgram(name, dir string) {
	path := resolve(dir, name)
	if found, err := exec.LookPath(name); err == nil && filepath.Base(name) == name {
		path = found
	}
	if isFile(path) && !f.isInstalled(path) {
		f.add(path, false)
	}
}

var (
	interpreter = regexp.MustCompile(`(?i)^(python[\d.]*w?|pypy\d*|R|Rscript|matlab|octave(-cli)?|julia|perl|node|java|(ba|da|k|z)?sh|env|conda|(micro)?mamba|uv|pixi|poetry|apptainer|singularity|docker)(\.exe)?$`)
	systemPath  = regexp.MustCompile(`(?i)^(/(usr/)?(s?bin|lib\w*)|/(proc|sys|dev/(fd|std\w+)|etc|nix/store|System)|\w:/Windows)/|/(site|dist)-packages/`)
)

// isInstalled is true of an interpreter and of the system's own files. They
// differ between machines, which could then share no result.
func (f *finder) isInstalled(path string) bool {
	return !within(path, f.dir) && (interpreter.MatchString(filepath.Base(path)) && isFile(path) || systemPath.MatchString(filepath.ToSlash(path)+"/"))
}

func (f *finder) add(path string, guessed bool) {
	if was, known := f.Guessed[path]; known {
		f.Guessed[path] = was && guessed
		return
	}
	var text []byte
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() <= largestScript {
		text, _ = os.ReadFile(path) // hashing it will report the error
	}
	language := languageOf(path, text)
	f.Files, f.Guessed[path] = append(f.Files, path), guessed
	if language == none || bytes.IndexByte(text, 0) >= 0 {
		return
	}
	dir := filepath.Dir(path)
	if target, err := filepath.EvalSymlinks(path); err == nil && language == python {
		dir = filepath.Dir(target) // as Python does
	}
	f.addRoot(dir)
	f.scripts = append(f.scripts, script{strings.NewReplacer("\ufeff", "", "\r\n", "\n", "\r", "\n").Replace(string(text)), dir, language, nil})
}

func (f *finder) addRoot(dir string) {
	if !slices.Contains(f.roots, dir) && isFolder(dir) && !f.isInstalled(dir) {
		f.roots = append(f.roots, dir)
	}
}

func (f *finder) list(dir string) []fs.DirEntry {
	if _, known := f.listed[dir]; !known {
		f.listed[dir], _ = os.ReadDir(dir) // else the program cannot list it either
	}
	return f.listed[dir]
}

// filesIn lists what lies below a folder, without hidden files and Python's
// caches. It gives up beyond most files, unless that is negative.
func filesIn(dir string, most int) (files []string, all bool) {
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(dir, name)
		hidden := err != nil || name != "." && strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__pycache__"
		switch {
		case most >= 0 && len(files) > most:
			return fs.SkipAll
		case hidden && isFolder(path):
			if entry != nil && entry.IsDir() {
				return fs.SkipDir
			}
		case !hidden && isFile(path):
			files = append(files, path)
		}
		return nil
	})
	return files, most < 0 || len(files) <= most
}

func resolve(dir, name string) string {
	if rest, atHome := strings.CutPrefix(name, "~/"); atHome {
		home, _ := os.UserHomeDir() // else nothing is found
		return filepath.Join(home, rest)
	} else if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(dir, name)
}

func within(path, folder string) bool {
	path, _ = filepath.Abs(path)
	folder, _ = filepath.Abs(folder)
	rest, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(rest)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
