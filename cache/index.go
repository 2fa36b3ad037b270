package cache

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/ristretto/v2/z"
	"github.com/gofrs/flock"
)

const (
	indexDir = "index"
	sealName = "SEAL"
	// Badger writes through sparse mappings and dies of SIGBUS on a full
	// disk, so the index is only updated when this much room is to spare.
	indexHeadroom   = 256 << 20
	mostLooseTables = 8
	// A new index of this size is written straight into tables.
	bulkBytes = 4 << 20
)

// index is the Badger database over the journals. It only saves time, so its
// failures are not errors: they leave it unsealed, and it is built again.
type index struct {
	dir  string
	lock *flock.Flock
	db   *badger.DB // nil while the index is empty
}

// seal is written after Badger has closed cleanly. Badger can panic on a
// damaged table, beyond the reach of recover, so it only ever sees files that
// match their seal.
type seal struct {
	Files    map[string]Hash  `json:"files"`
	Journals map[string]int64 `json:"journals"` // bytes indexed
}

// current is false after a Collect that could not remove the index, such as
// another user's. Collect always replaces the journals.
func (s seal) current(cacheDir string) bool {
	entries, err := os.ReadDir(filepath.Join(cacheDir, journalDir))
	if err != nil {
		return true // the index is all that is left
	}
	gone := maps.Clone(s.Journals)
	for _, entry := range entries {
		delete(gone, entry.Name())
	}
	return len(gone) == 0
}

// Badger has no read-only mode on Windows.
const canOpenReadOnly = runtime.GOOS != "windows"

// openIndex returns the index, or nil if another process has it, and how much
// of each journal it covers.
func openIndex(cacheDir string) (*index, map[string]int64) {
	ix := &index{
		dir:  filepath.Join(cacheDir, indexDir),
		lock: newLock(cacheDir, indexLockName),
	}
	if locked, err := ix.lock.TryLock(); err != nil || !locked {
		return nil, map[string]int64{}
	}
	if sealed, ok := ix.readSeal(); ok && sealed.current(cacheDir) {
		if db, err := badger.Open(ix.options().WithReadOnly(canOpenReadOnly)); err == nil {
			ix.db = db
			return ix, sealed.Journals
		}
	}
	return ix, map[string]int64{}
}

func (ix *index) options() badger.Options {
	opts := badger.DefaultOptions(ix.dir)
	opts.TableSizeMultiplier = 1 // a table is built in memory
	return opts.
		WithBypassLockGuard(true). // we hold index.lock; Badger's own lock is one that NFS may refuse
		WithLogger(nil).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithMemTableSize(2 << 20).WithNumMemtables(1).WithNumCompactors(2).
		WithValueThreshold(64 << 10).WithValueLogFileSize(1 << 20).WithNumLevelZeroTablesStall(1 << 20).
		WithCompression(options.None).WithBlockCacheSize(0)
}

func (ix *index) readSeal() (sealed seal, ok bool) {
	frame, err := os.ReadFile(filepath.Join(ix.dir, sealName))
	if err != nil {
		return sealed, false
	}
	rec, _, err := parseFrame(frame)
	if err != nil || json.Unmarshal(rec.body, &sealed) != nil || sealed.Journals == nil {
		return sealed, false
	}
	files, err := ix.hashFiles()
	return sealed, err == nil && maps.Equal(files, sealed.Files)
}

func (ix *index) hashFiles() (map[string]Hash, error) {
	entries, err := os.ReadDir(ix.dir)
	if err != nil {
		return nil, err
	}
	files := map[string]Hash{}
	for _, entry := range entries {
		if !badgerName.MatchString(entry.Name()) {
			continue
		}
		if files[entry.Name()], err = hashContent(filepath.Join(ix.dir, entry.Name())); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func indexKey(id recordID) []byte { return append([]byte{byte(id.kind)}, id.hash[:]...) }

func (ix *index) get(id recordID) (rec record, found bool) {
	if ix.db == nil {
		return rec, false
	}
	err := ix.db.View(func(txn *badger.Txn) error {
		item, err := txn.Get(indexKey(id))
		if err != nil {
			return err
		}
		frame, err := item.ValueCopy(nil)
		if err == nil {
			rec, _, err = parseFrame(frame)
		}
		return err
	})
	return rec, err == nil && (rec.id == id || rec.id == recordID{pointerRecord, id.hash})
}

// longPayload is the most that the index repeats of a journal's payloads. They
// are most of its bytes, and a run with nothing to do needs none of them.
const longPayload = 256

// indexEntry is a record, or a pointer to it: its offset, size and journal.
func (c *Cache) indexEntry(id recordID) (record, bool) {
	mark := c.recent.byID[id]
	if id.kind != payloadRecord || mark.size <= longPayload {
		return c.load(id)
	}
	body := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, uint64(mark.offset)), mark.size)
	return record{recordID{pointerRecord, id.hash}, mark.time, append(body, c.recent.place(mark).journal...)}, true
}

// follow reads the payload that an entry of the index points to.
func (c *Cache) follow(entry record) (record, bool) {
	const numbers = 8 + 4
	if entry.id.kind != pointerRecord {
		return entry, true
	} else if len(entry.body) < numbers || !journalName.Match(entry.body[numbers:]) {
		return record{}, false
	}
	return c.loadAt(recordID{payloadRecord, entry.id.hash}, entry.time, place{
		offset: int64(binary.LittleEndian.Uint64(entry.body)), size: min(int(binary.LittleEndian.Uint32(entry.body[8:])), 2*smallPayload), journal: string(entry.body[numbers:]),
	})
}

// close adds the records that the index lacks, seals it and unlocks it.
func (ix *index) close(c *Cache) {
	defer func() { _ = ix.lock.Unlock() }()
	var newer []recordID
	var size int64
	for id, mark := range c.recent.byID {
		if old, ok := ix.get(id); !ok || old.time < mark.time {
			newer = append(newer, id)
			size += int64(mark.size)
		}
	}
	existed := ix.db != nil
	if existed && ix.db.Close() != nil {
		return
	}
	if len(c.recent.byID) == 0 && canOpenReadOnly || freeSpace(filepath.Dir(ix.dir)) < indexHeadroom+4*size {
		return
	}
	if !existed && removeIndex(ix.dir) != nil {
		return
	}
	// In order, the new tables do not overlap, and Badger has little to merge.
	slices.SortFunc(newer, func(a, b recordID) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), bytes.Compare(a.hash[:], b.hash[:]))
	})
	_ = ix.update(c, newer, !existed && size >= bulkBytes)
	Share(c.dir, ix.dir) // Badger keeps its files to their owner
}

func (ix *index) update(c *Cache, ids []recordID, bulk bool) error {
	db, err := badger.Open(ix.options())
	if err != nil {
		return err
	}
	entries := func(yield func(key, frame []byte) bool) {
		for _, id := range ids {
			if rec, ok := c.indexEntry(id); ok && !yield(indexKey(id), rec.frame()) {
				return
			}
		}
	}
	if bulk {
		err = writeTables(db, entries)
	} else {
		err = writeBatch(db, entries)
	}
	// Each update leaves another table, and we close before Badger would merge them.
	if err == nil && db.Levels()[0].NumTables > mostLooseTables {
		err = db.Flatten(1)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	files, err := ix.hashFiles()
	if err != nil {
		return err
	}
	body, err := json.Marshal(seal{files, c.consumed})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(ix.dir, sealName), record{body: body}.frame(), 0o666)
}

func writeBatch(db *badger.DB, entries iter.Seq2[[]byte, []byte]) (err error) {
	batch := db.NewWriteBatch()
	batch.SetMaxPendingTxns(2)
	for key, frame := range entries {
		if err = batch.Set(key, frame); err != nil {
			break
		}
	}
	return errors.Join(err, batch.Flush())
}

// writeTables fills an empty index with sorted entries. A batch would pass them
// through a log and then through each level, of which a large index has more.
func writeTables(db *badger.DB, entries iter.Seq2[[]byte, []byte]) error {
	const chunkBytes = 1 << 20
	writer, chunk := db.NewStreamWriter(), z.NewBuffer(chunkBytes, "index")
	defer func() { _ = chunk.Release() }() // only one that is a file can fail
	err := writer.Prepare()
	for key, frame := range entries {
		if err != nil {
			break
		}
		if badger.KVToBuffer(&pb.KV{Key: key, Value: frame, Version: 1}, chunk); chunk.LenNoPadding() >= chunkBytes {
			err = writer.Write(chunk)
			chunk.Reset()
		}
	}
	if err == nil {
		err = writer.Write(chunk)
	}
	if err != nil {
		writer.Cancel()
		return err
	}
	return writer.Flush()
}

func removeIndex(dir string) error {
	return sweep(dir, func(e os.DirEntry) bool { return e.Type().IsRegular() && ownNames[indexDir].MatchString(e.Name()) })
}
