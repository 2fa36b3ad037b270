package cache

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// NFS turns flock into a byte-range lock, which needs a descriptor for writing.
func TestLockFilesAreOpenForWriting(t *testing.T) {
	dir, found := must(filepath.EvalSymlinks(t.TempDir())), 0
	c := must(Open(dir, Options{}))
	defer c.Close()
	for fd := range 100 {
		if path, _ := os.Readlink(fmt.Sprint("/proc/self/fd/", fd)); strings.HasPrefix(path, dir) && strings.HasSuffix(path, ".lock") {
			if found++; unix.FcntlFlock(uintptr(fd), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK}) != nil {
				t.Errorf("%s takes no byte-range lock", path)
			}
		}
	}
	if found != 2 {
		t.Errorf("%d lock files are open", found)
	}
}

func TestCollectWorksWithoutLocks(t *testing.T) {
	runtime.LockOSThread() // for good, so that the thread and its filter end with the test
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS},
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_FLOCK, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.ENOSYS)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_ = unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program))); errno != 0 {
		t.Skip("this kernel cannot imitate a file system without flock:", errno)
	}
	dir, warned := t.TempDir(), ""
	fill(t, dir, Options{}, 0, 4)
	kept, removed, err := Collect(dir, Limits{MaxSize: new(int64(30_000))}, Options{Warn: func(text string) { warned += text }})
	if err != nil || removed.Results == 0 || hits(t, dir, Options{}, 4) != kept.Results || !strings.Contains(warned, "has no locks") {
		t.Errorf("kept %v, removed %v: %v, %q", kept, removed, err, warned)
	}
}

// TestAsAMember is the process of one user in TestTwoUsersShareACache.
func TestAsAMember(t *testing.T) {
	dir := os.Getenv("MEMBER_CACHE")
	if dir == "" {
		t.Skip("another test runs this")
	}
	unix.Umask(0o077)
	switch os.Getenv("MEMBER_DOES") {
	case "fill":
		fill(t, dir, Options{}, 0, 4)
	case "add":
		fill(t, dir, Options{}, 4, 8)
	case "collect":
		if _, _, err := Collect(dir, Limits{MaxSize: new(int64(0))}, Options{}); err != nil {
			t.Fatal(err)
		}
	}
	c := must(Open(dir, Options{}))
	indexed := c.index != nil && c.index.db != nil
	_ = c.Close()
	fmt.Println("sees", hits(t, dir, Options{}, 8), hits(t, dir, Options{NoIndex: true}, 8), "indexed", indexed)
}

func TestTwoUsersShareACache(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can act as two users")
	}
	const lab, ann, bob = 54320, 54321, 54322
	home := must(os.MkdirTemp("", "gyrus-group-")) //nolint:usetesting // other users cannot enter a TempDir
	defer os.RemoveAll(home)
	dir, binary := filepath.Join(home, "cache"), filepath.Join(home, "test")
	for _, err := range []error{os.Chmod(home, 0o755), os.Mkdir(dir, 0o700), os.Chown(dir, 0, lab), os.Chmod(dir, 0o770), os.WriteFile(binary, must(os.ReadFile(os.Args[0])), 0o755)} {
		must(0, err)
	}
	as := func(user uint32, does, want string) {
		t.Helper()
		command := exec.Command(binary, "-test.run=TestAsAMember")
		command.Dir, command.Env = home, []string{"MEMBER_CACHE=" + dir, "MEMBER_DOES=" + does}
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user, Groups: []uint32{lab}}}
		if out, err := command.CombinedOutput(); err != nil || !bytes.Contains(out, []byte(want)) {
			t.Fatalf("after %s, want %q: %v\n%s", does, want, err, out)
		}
	}
	as(ann, "fill", "sees 4 4 indexed true")
	as(bob, "add", "sees 8 8 indexed true")
	as(ann, "collect", "sees 0 0")
	as(ann, "fill", "sees 4 4 indexed true")
	must(0, os.Chmod(filepath.Join(dir, indexDir), 0o700)) // as release 0.1.0 left it
	must(0, os.Chown(filepath.Join(dir, indexDir), ann, ann))
	as(bob, "collect", "sees 0 0")
	as(ann, "look", "sees 0 0")
}
