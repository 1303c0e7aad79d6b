package record

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

var (
	errCutOff  = errors.New("the record is cut off: delete that line")
	errTooLong = fmt.Errorf("the record is longer than %d bytes: if pandas wrote it, pass orient=\"records\"", MaxRecordBytes)
)

// splitter cuts text into JSON objects, whether each has a line, is spread over many, or stands in an array.
type splitter struct {
	input    *bufio.Reader
	previous byte
	line     int // of the next byte, from 1
	start    int // the line on which the last object began
	object   []byte
}

// next returns io.EOF at the end. An object is valid until the next call.
func (s *splitter) next() ([]byte, error) {
	if err := s.skipToObject(); err != nil {
		return nil, err
	}
	s.object = append(s.object[:0], '{')
	for depth, quoted, escaped := 1, false, false; depth > 0; {
		if ahead, _ := s.input.Peek(1); isLineEnd(s.previous) && string(ahead) == "{" {
			return nil, errCutOff // since a nested object is never the first thing on a line
		}
		c, err := s.read()
		switch {
		case errors.Is(err, io.EOF), err == nil && (c == 0 || c == endOfDOSFile || quoted && isLineEnd(c)):
			return nil, errCutOff
		case err != nil:
			return nil, err
		case len(s.object) >= MaxRecordBytes:
			return nil, errTooLong
		}
		switch s.object = append(s.object, c); {
		case quoted:
			quoted, escaped = escaped || c != '"', !escaped && c == '\\'
		case c == '"':
			quoted = true
		case c == '{':
			depth++
		case c == '}':
			depth--
		case c == 'N' && bytes.HasSuffix(s.object, []byte("NaN")): // Python's word for a missing number
			s.object = append(s.object[:len(s.object)-len("NaN")], "null"...)
		}
	}
	return s.object, nil
}

const endOfDOSFile = 0x1a

// skipToObject reads up to and including an opening brace.
func (s *splitter) skipToObject() error {
	// Files joined by cat keep their byte-order marks, and a crash can leave zeros.
	const filler = " \t\r\n[],\ufeff\x00\x1a"
	for {
		s.start = s.line
		switch c, err := s.read(); {
		case err != nil || c == '{':
			return err
		case strings.IndexByte(filler, c) < 0:
			return notRecord(fmt.Errorf("%q where one should begin", c))
		}
	}
}

// read ends a line at LF, CRLF or a lone CR.
func (s *splitter) read() (byte, error) {
	c, err := s.input.ReadByte()
	if isLineEnd(c) && (c == '\r' || s.previous != '\r') {
		s.line++
	}
	s.previous = c
	return c, err
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }
