package cache

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// An archive is a tar file. It starts with FORMAT, and each result follows
// the payloads that it needs. Format 2 adds records of omitted payloads; an
// archive without any is written as format 1.
const archiveFormat = 2

// Export writes results with their payloads as one archive, and counts the
// keys that it found.
func (c *Cache) Export(out io.Writer, keys []Key) (found int, err error) {
	archive := tar.NewWriter(out)
	add := func(name string, content []byte) error {
		if err := archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(content)), Mode: 0o644}); err != nil {
			return err
		}
		_, err := archive.Write(content)
		return err
	}
	format := 1
	for _, key := range keys {
		if result, _ := c.Peek(key); slices.ContainsFunc(result.Payloads, func(ref Ref) bool { return !c.Has(ref) }) {
			format = archiveFormat
			break
		}
	}
	if err := add("FORMAT", fmt.Appendf(nil, "gyrus archive %d\n", format)); err != nil {
		return 0, err
	}
	written := map[Hash]bool{}
	for _, key := range keys {
		result, ok := c.Get(key)
		if !ok {
			continue
		}
		for _, ref := range result.Payloads {
			if written[ref.Hash] {
				continue
			}
			payload, err := c.Read(ref)
			if missing, ok := errors.AsType[*MissingError](err); ok && missing.Omitted {
				if written[ref.Hash], err = true, add("omitted/"+ref.Hash.String(), record{id: recordID{omittedRecord, ref.Hash}}.frame()); err == nil {
					continue
				}
			}
			if err != nil {
				return found, err
			}
			written[ref.Hash], err = true, add("payloads/"+ref.Hash.String(), payload.Bytes)
			if payload.Close(); err != nil {
				return found, err
			}
		}
		rec, _ := c.find(recordID{resultRecord, Hash(key)})
		if found, err = found+1, add("results/"+key.String(), rec.frame()); err != nil {
			return found, err
		}
	}
	return found, archive.Close()
}

// Import takes in an archive, checking all of it against its hashes. No name
// in it becomes a path. Where the cache has another result for a key, as from
// another kind of processor, the archive's takes its place: all the archive's
// later results were computed from it, and would else never be found.
func (c *Cache) Import(in io.Reader) (added, known int, err error) {
	replaced := 0
	defer func() {
		if replaced > 0 {
			c.opts.Warn(fmt.Sprintf("%d of the results had come out otherwise here, as on another kind of processor, and were replaced; steps below them that the archive lacks will run again", replaced))
		}
	}()
	archive, version := tar.NewReader(in), 0
	if header, err := archive.Next(); err == nil && header.Name == "FORMAT" {
		_, _ = fmt.Fscanf(archive, "gyrus archive %d", &version) // else the version stays 0
	}
	if version == 0 {
		return 0, 0, errors.New("it was not written by `gyrus cache export`")
	} else if version > archiveFormat {
		return 0, 0, fmt.Errorf("it has format %d and this Gyrus reads up to format %d; upgrade Gyrus", version, archiveFormat)
	}
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return added, known, nil
		}
		var content []byte
		if err == nil {
			content, err = io.ReadAll(archive)
		}
		if err != nil {
			return added, known, fmt.Errorf("it is cut short or damaged (%w); copy it again", err)
		}
		damaged := fmt.Errorf("its entry %q is damaged; copy it again", header.Name)
		if name, isPayload := strings.CutPrefix(header.Name, "payloads/"); isPayload {
			if Sum(content).String() != name {
				return added, known, damaged
			}
			if _, err := c.Write(content); err != nil {
				return added, known, err
			}
			continue
		}
		rec, _, err := parseFrame(content)
		if err == nil && rec.id.kind == omittedRecord {
			if err := c.append(rec.id, nil); err != nil {
				return added, known, err
			}
			continue
		}
		result, ok := parseResult(rec.body)
		if err != nil || !ok || rec.id.kind != resultRecord || slices.ContainsFunc(result.Payloads, c.lost) {
			return added, known, damaged
		}
		if own, have := c.Get(Key(rec.id.hash)); have && slices.Equal(own.Payloads, result.Payloads) {
			known++
		} else if err := c.Put(Key(rec.id.hash), result); err != nil {
			return added, known, err
		} else if added++; have {
			replaced++
		}
	}
}
