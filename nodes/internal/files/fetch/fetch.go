// Package fetch downloads a file, and goes on after a broken connection.
package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path"
	"strconv"
	"strings"
	"time"
)

const (
	firstPause        = 250 * time.Millisecond
	longestPause      = 30 * time.Second
	longestRetryAfter = 2 * time.Minute
	// An unknown host is mostly a slip, or a machine without a network.
	unknownHostRetries = 4
	// mostRequests bounds a download that advances a little on every try.
	mostRequests = 1000
)

// Request describes a download.
type Request struct {
	URL string
	// Hash is in lower-case hexadecimal, or empty to take what comes.
	Hash string
	// Retries is how many failures in a row are tried again.
	Retries int
	// Timeout is the longest silence of the server.
	Timeout time.Duration
	// Progress gets the bytes so far, and in all or -1.
	Progress func(done, total int64)
	// Waiting is told of each failure that is tried again.
	Waiting func(cause error, pause time.Duration)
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
	return e.After <= longestRetryAfter && (e.Code == http.StatusTooManyRequests || e.Code == http.StatusRequestTimeout || e.Code >= 500)
}

// ErrWebPage reports what is most likely a form to log in.
var ErrWebPage = errors.New("the server sent a web page, not the file")

// transfer is a download under way.
type transfer struct {
	Request
	file *os.File
	// reached is the file's length after the last reply, and sure whether that
	// reply said where the file ends.
	reached int64
	sure    bool
	// restarted is true once a part has been thrown away for its hash.
	restarted bool
}

// Into completes the download in a file, going on from what that holds, and
// gives its SHA-256. It may leave a note beside the file.
func (r Request) Into(ctx context.Context, path string) (sum string, err error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return "", err
	}
	defer file.Close()
	t := &transfer{Request: r, file: file}
	var furthest int64
	for requests, failures := 1, 0; ; requests++ {
		sum, final, err := t.try(ctx)
		if t.reached > furthest {
			furthest, failures = t.reached, 0
		}
		status, refused := errors.AsType[*StatusError](err)
		_, local := errors.AsType[*os.PathError](err)
		_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
		if final || local || untrusted || ctx.Err() != nil || refused && !status.passing() || errors.Is(err, ErrWebPage) {
			return sum, errors.Join(err, file.Close())
		}
		retries := r.Retries
		if _, unknown := errors.AsType[*net.DNSError](err); unknown && furthest == 0 {
			retries = min(retries, unknownHostRetries)
		}
		if errors.Is(err, errUnconfirmed) && failures == 0 {
			retries = max(retries, 1)
		}
		if failures++; failures > retries || requests >= mostRequests {
			return "", fmt.Errorf("%w (tried %d times)", err, requests)
		}
		pause := min(firstPause<<min(failures-1, 10), longestPause)
		if refused {
			pause = max(pause, status.After)
		}
		if r.Waiting != nil {
			r.Waiting(err, pause)
		}
		select {
		case <-ctx.Done():
			return "", ctx.Err()
		case <-time.After(pause):
		}
	}
}

var errUnconfirmed = errors.New("the server gave no length, and its reply seems to be cut short")

// try makes one request, and judges the file if that ended well.
func (t *transfer) try(ctx context.Context) (sum string, final bool, err error) {
	start, err := t.file.Seek(0, io.SeekEnd)
	if err != nil {
		return "", true, err
	}
	unconfirmed := t.reached == start && start > 0 && !t.sure
	resumed, err := t.request(ctx, start)
	if err != nil {
		t.sure = true // of nothing that a second reply could confirm
		return "", false, err
	}
	// Without a length, a cut looks like the end, but it seldom comes twice at one place.
	repeated := unconfirmed && t.reached == start
	if !t.sure && !repeated && t.Hash == "" {
		return "", false, errUnconfirmed
	}
	sum, err = check(t.file, t.Hash)
	switch _, wrong := errors.AsType[*HashError](err); {
	case !wrong:
		return sum, true, err
	case !t.sure:
		return "", false, errUnconfirmed
	case resumed && !t.restarted:
		// What an earlier try left may be from another version of the file.
		if t.restarted = true; t.file.Truncate(0) == nil {
			return t.try(ctx)
		}
	}
	return "", true, err
}

// request appends what the server has after start, or replaces the file if the
// server sends all of it.
func (t *transfer) request(ctx context.Context, start int64) (resumed bool, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(t.Timeout, func() { cancel(fmt.Errorf("the server was silent for %v", t.Timeout)) })
	defer silence.Stop()
	t.reached = start
	response, err := t.get(ctx, start)
	if err != nil {
		return false, err
	}
	defer response.Body.Close()
	switch code := response.StatusCode; {
	case code == http.StatusRequestedRangeNotSatisfiable && start > 0:
		t.sure = true
		if size, told := strings.CutPrefix(response.Header.Get("Content-Range"), "bytes */"); told && size != fmt.Sprint(start) {
			return false, t.startAgain()
		}
		return true, nil
	case code != http.StatusOK && code != http.StatusPartialContent:
		return false, &StatusError{code, retryAfter(response.Header.Get("Retry-After"))}
	}
	resumed, total := response.StatusCode == http.StatusPartialContent, response.ContentLength
	if resumed {
		var from, to int64
		total = -1
		if n, _ := fmt.Sscanf(response.Header.Get("Content-Range"), "bytes %d-%d/%d", &from, &to, &total); n > 0 && from != start {
			return false, t.startAgain()
		}
	} else if t.reached, err = t.file.Seek(0, io.SeekStart); err == nil {
		err = t.file.Truncate(0)
	}
	if err == nil && t.Hash == "" {
		err = t.vouchFor(response, resumed, total)
	}
	buffer := make([]byte, 256<<10)
	for t.sure = total >= 0; err == nil; {
		n, readErr := response.Body.Read(buffer)
		_, err = t.file.Write(buffer[:n])
		t.reached += int64(n)
		if silence.Reset(t.Timeout); t.Progress != nil {
			t.Progress(t.reached, total)
		}
		if err == nil && errors.Is(readErr, io.EOF) && t.reached >= total {
			return resumed, nil
		} else if readErr != nil {
			err = cmp.Or(err, fmt.Errorf("the connection broke after %d bytes: %w", t.reached, readErr))
		}
	}
	return resumed, err
}

func (t *transfer) get(ctx context.Context, start int64) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, t.URL, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept-Encoding", "identity") // the hash is of the bytes as stored
	if start > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", start))
	}
	response, err := client.Do(request)
	if named, ok := errors.AsType[*url.Error](err); ok {
		err = named.Err // after a redirect, its address may be a signed one
	}
	return response, err
}

func (t *transfer) startAgain() error {
	return cmp.Or(t.file.Truncate(0), errors.New("the file has changed on the server since the download began"))
}

// vouchFor does what it can without a hash: it refuses a web page, and the
// rest of another version of the file.
func (t *transfer) vouchFor(response *http.Response, resumed bool, total int64) error {
	address, _, _ := strings.Cut(t.URL, "?")
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/html") && !strings.Contains(strings.ToLower(path.Ext(address)), "htm") {
		return ErrWebPage
	}
	note, version := t.file.Name()+".version", fmt.Sprintln(response.Header.Get("ETag"), response.Header.Get("Last-Modified"))
	if !resumed {
		return os.WriteFile(note, fmt.Append(nil, version, total), 0o666)
	}
	if was, _ := os.ReadFile(note); string(was) != fmt.Sprint(version, total) && string(was) != fmt.Sprint(version, -1) {
		return t.startAgain()
	}
	return nil
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseInt(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	} else if when, err := http.ParseTime(header); err == nil {
		return time.Until(when)
	}
	return 0
}
