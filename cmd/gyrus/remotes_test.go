package main

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// lab is a folder to work in, and a server on loopback that has its folder
// "served". The server is a dumb one, which refuses git a shallow fetch.
type lab struct {
	t        *testing.T
	dir, url string
	said     string
}

const password = "hunter2%2Fs3cret"

func newLab(t *testing.T, private bool) *lab {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	l := &lab{t: t, dir: t.TempDir()}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, given, _ := r.BasicAuth(); private && given != "hunter2/s3cret" && r.URL.Query().Get("token") != "hunter2/s3cret" {
			w.Header().Set("WWW-Authenticate", `Basic realm="lab"`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		http.FileServer(http.Dir(filepath.Join(l.dir, "served"))).ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	l.url = server.URL
	return l
}

func (l *lab) write(name, text string) {
	path := filepath.Join(l.dir, name)
	if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, []byte(text), 0o666) != nil {
		l.t.Fatal("cannot write", path)
	}
}

func (l *lab) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(l.dir, name))
	return string(text)
}

// do runs a command line, and expects a status and a text in what it prints.
func (l *lab) do(line string, status int, want string) string {
	l.t.Helper()
	words := strings.Fields(line)
	command := exec.Command(words[0], words[1:]...)
	command.Dir, command.Env = l.dir, append(os.Environ(), "HOME="+filepath.Join(l.dir, "home"), "NETRC=", "GYRUS_CACHE="+filepath.Join(l.dir, "cache"), "GIT_TERMINAL_PROMPT=0", "no_proxy=127.0.0.1",
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.org", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.org")
	out, _ := command.CombinedOutput()
	if l.said += string(out); command.ProcessState.ExitCode() != status || !strings.Contains(string(out), want) {
		l.t.Fatalf("%s: want status %d and %q, got %d:\n%s", words[:2], status, want, command.ProcessState.ExitCode(), out)
	}
	return strings.TrimSpace(string(out))
}

// publish commits a module to the branch that is checked out, and gives the commit.
func (l *lab) publish(duration int) string {
	l.write("served/lib/main.hcl", fmt.Sprintf("simulate \"s\" { duration = %d }\noutput \"s\" { value = simulate.s }\n", duration))
	for _, line := range []string{"add .", "commit -m next", "update-server-info"} {
		l.do("git -C served/lib "+line, 0, "")
	}
	return l.do("git -C served/lib rev-parse HEAD", 0, "")
}

func (l *lab) use(source string) {
	l.write("study/main.hcl", fmt.Sprintf("module \"m\" { source = %q }\noutput \"s\" { value = module.m.s }\n", source))
}

func TestAModuleWithoutARefIsTheServersHead(t *testing.T) {
	for _, format := range []string{"sha1", "sha256"} {
		l := newLab(t, false)
		l.do("git init --initial-branch=master --object-format="+format+" served/lib", 0, "")
		old := l.publish(1)
		l.do("git -C served/lib checkout -b current", 0, "")
		head, url := l.publish(2), l.url+"/lib/.git"
		if format == "sha256" {
			url = "file://" + filepath.ToSlash(filepath.Join(l.dir, "served", "lib"))
		}
		for ref, want := range map[string]string{"": head, "?ref=master": old, "?ref=" + old[:10]: old} {
			l.use("git::" + url + ref)
			l.do("gyrus lock study", 0, want[:12])
			l.do("gyrus check study --cache other"+want[:9], 0, "No problems")
		}
	}
}

func TestAnLFSPointerIsNotData(t *testing.T) {
	l := newLab(t, false)
	l.do("git init served/lib", 0, "")
	l.write("served/lib/norms.csv", "version https://git-lfs.github.com/spec/v1\noid sha256:"+strings.Repeat("0", 64)+"\nsize 12345\n")
	l.publish(1)
	l.use("git::" + l.url + "/lib/.git")
	l.do("gyrus run study", 2, "norms.csv is kept in Git LFS")
}

func TestNoSecretReachesAFileOrAMessage(t *testing.T) {
	l := newLab(t, true)
	l.do("git init served/lib", 0, "")
	commit := l.publish(1)
	recording, err := os.ReadFile("../../nodes/testdata/small.edf")
	if err != nil {
		t.Fatal(err)
	}
	l.write("served/a.edf", string(recording))
	private := strings.Replace(l.url, "://", "://ann:"+password+"@", 1)
	l.use("git::" + private + "/lib/.git")
	l.write("study/data.hcl", fmt.Sprintf(`variable "base" { type = string }
variable "pass" { type = string }
download "basic" { url = "${var.base}/a.edf" }
download "query" {
  url    = "%s/a.edf?token=${var.pass}"
  sha256 = "%x"
}
download "gone" {
  sweep = { url = ["%s/gone.edf"] }
  url   = each.url
}
exec "own" {
  command = ["sh", "-c", "printf 'n\\n1\\n' > {exchange}/output.csv", "${var.base}/a.edf"]
  returns = "table"
}
load "basic" { input = download.basic }
load "query" { input = download.query }
load "gone" { input = download.gone }
output "basic" { value = load.basic }
output "query" { value = load.query }
output "gone" { value = load.gone }
output "own" { value = exec.own }
`, l.url, sha256.Sum256(recording), private))
	vars := " --var base=" + private + " --var pass=" + password
	l.do("gyrus plan study"+vars, 0, "")
	l.do("gyrus run study --allow-exec"+vars, 1, "404 Not Found")
	l.do("gyrus run study"+vars, 2, "it would run")
	l.do("gyrus cache export results all.tar", 0, "")
	l.do("gyrus check study --var base="+private+"x --var nobody="+private, 2, "no variable")
	if lock := l.read("study/gyrus.lock"); !strings.Contains(lock, commit) || !strings.Contains(lock, `"`+l.url+`/a.edf"`) || l.read("results/query.npy") == "" || l.read("results/basic.npy") == "" {
		t.Errorf("%s\n%s", lock, l.said)
	}

	// A lock of release 0.1.0 keeps its pin and loses its secret.
	l.publish(2)
	l.write("study/gyrus.lock", strings.Replace(l.read("study/gyrus.lock"), "git::"+l.url, "git::"+private, 1))
	l.do("gyrus lock study", 0, "")
	l.use("git::" + private + "/absent.git")
	l.do("gyrus lock study", 2, "cannot fetch")

	// With .netrc the workflow needs none, and the pins still hold.
	l.use("git::" + l.url + "/lib/.git")
	l.write("study/data.hcl", `download "d" { url = "`+l.url+`/a.edf" }`+"\nload \"d\" { input = download.d }\noutput \"d\" { value = load.d }\n")
	l.do("gyrus run study --target download.d", 0, "")
	l.do("gyrus run study --cache bare", 2, "cannot fetch")
	l.write("home/.netrc", "machine elsewhere login x password y\nmachine 127.0.0.1\n  login ann\n  password hunter2/s3cret\n")
	if log := l.do("gyrus run study --cache bare --out again", 0, "3 ran"); strings.Contains(log, "Pinned") || !strings.Contains(l.read("study/gyrus.lock"), commit) {
		t.Error(log)
	}

	l.write("messages", l.said)
	_ = filepath.WalkDir(l.dir, func(path string, entry fs.DirEntry, _ error) error {
		if content, _ := os.ReadFile(path); entry.Name() != ".netrc" && strings.Contains(path+string(content), "hunter2") {
			_, after, _ := strings.Cut(string(content), "hunter2")
			t.Errorf("%s has the password, before %.60q", path, after)
		}
		return nil
	})
}
