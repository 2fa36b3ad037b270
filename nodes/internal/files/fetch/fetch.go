// Package fetch downloads a file whose SHA-256 is known.
package fetch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"
)

const (
	firstPause   = 250 * time.Millisecond
	longestPause = 2 * time.Minute
	// mostRequests bounds a download that advances a little on every try.
	mostRequests = 1000
)

// Request describes a download.
type Request struct {
	URL, SHA256 string
	// Retries is how many failures in a row are tried again.
	Retries int
	// Timeout is the longest silence of the server.
	Timeout time.Duration
	// Progress gets the bytes so far, and in all or -1.
	Progress func(done, total int64)
}

// StatusError is a server's refusal.
type StatusError struct {
	Code int
	// After is how long the server asks us to wait.
	After time.Duration
}

func (e *StatusError) Error() string {
	return fmt.Sprintf("the server answered %d %s", e.Code, http.StatusText(e.Code))
}

func (e *StatusError) passing() bool {
	return e.After <= longestPause && (e.Code == http.StatusTooManyRequests || e.Code == http.StatusRequestTimeout || e.Code >= 500)
}

// HashError reports a file with other content than was asked for.
type HashError struct{ Got, Want string }

func (e *HashError) Error() string { return fmt.Sprintf("its SHA-256 is %s, not %s", e.Got, e.Want) }

// Into completes the download in a file, going on from what that holds.
func (r Request) Into(ctx context.Context, file *os.File) error {
	var furthest int64
	for requests, failures := 1, 0; ; requests++ {
		start, err := file.Seek(0, io.SeekEnd)
		if err != nil {
			return err
		}
		reached, err := r.attempt(ctx, file, start)
		if err == nil {
			// What an earlier try left may be from another version of the file.
			if err = r.check(file); err == nil || start == 0 {
				return err
			}
			if err := file.Truncate(0); err != nil {
				return err
			}
		}
		if reached > furthest {
			furthest, failures = reached, 0
		}
		status, refused := errors.AsType[*StatusError](err)
		if _, local := errors.AsType[*os.PathError](err); local || ctx.Err() != nil || refused && !status.passing() {
			return err
		}
		if failures++; failures > r.Retries || requests >= mostRequests {
			return fmt.Errorf("%w (tried %d times)", err, requests)
		}
		pause := min(firstPause<<min(failures-1, 10), longestPause)
		if refused {
			pause = max(pause, status.After)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func (r Request) attempt(ctx context.Context, file *os.File, start int64) (reached int64, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(r.Timeout, func() { cancel(fmt.Errorf("the server was silent for %v", r.Timeout)) })
	defer silence.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, r.URL, nil)
	if err != nil {
		return start, err
	}
	request.Header.Set("Accept-Encoding", "identity") // the hash is of the bytes as stored
	if start > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", start))
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return start, err
	}
	defer response.Body.Close()
	switch code := response.StatusCode; {
	case code == http.StatusRequestedRangeNotSatisfiable && start > 0:
		return start, nil // it is complete, or the hash will tell
	case code == http.StatusOK:
		if start, err = file.Seek(0, io.SeekStart); err == nil {
			err = file.Truncate(0)
		}
	case code != http.StatusPartialContent:
		return start, &StatusError{code, retryAfter(response.Header.Get("Retry-After"))}
	}
	total, buffer := response.ContentLength, make([]byte, 256<<10)
	if total >= 0 {
		total += start
	}
	for reached = start; err == nil; {
		var n int
		n, err = response.Body.Read(buffer)
		if _, writeErr := file.Write(buffer[:n]); writeErr != nil {
			return reached, writeErr
		}
		reached += int64(n)
		silence.Reset(r.Timeout)
		r.Progress(reached, total)
	}
	if errors.Is(err, io.EOF) {
		return reached, nil
	}
	return reached, fmt.Errorf("the connection broke after %d bytes: %w", reached, err)
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseInt(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	} else if when, err := http.ParseTime(header); err == nil {
		return time.Until(when)
	}
	return 0
}

func (r Request) check(file *os.File) error {
	hasher := sha256.New()
	if _, err := io.Copy(hasher, io.NewSectionReader(file, 0, 1<<62)); err != nil {
		return err
	}
	if got := hex.EncodeToString(hasher.Sum(nil)); !strings.EqualFold(got, r.SHA256) {
		return &HashError{got, r.SHA256}
	}
	return nil
}
