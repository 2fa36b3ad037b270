package cache

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestHashingAnewCorrectsARememberedHash(t *testing.T) {
	path := filepath.Join(t.TempDir(), "recording")
	c, err := Open(t.TempDir(), Options{NoIndex: true, Now: func() time.Time { return time.Now().Add(time.Minute) }})
	if err != nil || os.WriteFile(path, []byte("samples"), 0o666) != nil {
		t.Fatal(err)
	}
	defer c.Close()
	right, _ := c.HashFile(path)
	// As if the content had changed on a file system whose times do not show it.
	id := recordID{fileRecord, Sum([]byte(path))}
	rec, _ := c.find(id)
	rec.body[len(rec.body)-1]++
	if stale, _ := c.HashFile(path); stale.Hash == right.Hash {
		t.Fatal("the hash was not remembered")
	}
	anew, _ := c.HashFileAnew(path)
	later, _ := c.HashFile(path)
	if anew.Hash != right.Hash || later.Hash != right.Hash {
		t.Errorf("got %s and then %s, want %s", anew.Hash, later.Hash, right.Hash)
	}
}
