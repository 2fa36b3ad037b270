package lsp

import (
	"bufio"
	"errors"
	"io"
	"strconv"
	"strings"
)

// largestFrame has room for any workflow file. The library's reader would allocate whatever a header asks for.
const largestFrame = 32 << 20

var errBadHeader = errors.New("a message must start with its Content-Length, of at most 32 MB")

// readFrame gives the body of the next message. After a bad header it can be called again, and finds the next good one.
func readFrame(in *bufio.Reader) ([]byte, error) {
	for length := -1; ; {
		line, err := in.ReadString('\n')
		if err != nil {
			return nil, err
		}
		line = strings.ToLower(strings.TrimSpace(line))
		switch _, number, found := strings.Cut(line, "content-length:"); {
		case found:
			if length, err = strconv.Atoi(strings.TrimSpace(number)); err != nil || length < 0 || length > largestFrame {
				return nil, errBadHeader
			}
		case line == "" && length >= 0:
			body := make([]byte, length)
			_, err := io.ReadFull(in, body)
			return body, err
		case line != "" && !strings.HasPrefix(line, "content-type:"):
			return nil, errBadHeader
		}
	}
}
