package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// shard is the flag I/N: part I, from 1, of N parts of some work.
type shard struct{ part, parts int }

func (s *shard) Set(value string) error {
	part, parts, _ := strings.Cut(value, "/")
	s.part, _ = strconv.Atoi(part)
	s.parts, _ = strconv.Atoi(parts)
	if s.part < 1 || s.part > s.parts || s.parts > math.MaxInt32 {
		return errors.New("not I/N with I from 1 to N")
	}
	return nil
}

func (s *shard) Type() string { return "I/N" }

func (s *shard) String() string {
	if s.parts == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.part, s.parts)
}

// bounds returns the range of inputs, from 0, that belong to the shard, which is a run of consecutive lines. It counts
// the inputs of in, and then rewinds it.
func (s *shard) bounds(in io.Reader, count func(io.Reader) (int, error)) (first, end int, err error) {
	if s.parts <= 1 {
		return 0, math.MaxInt, nil
	}
	file, ok := in.(io.Seeker)
	var start int64
	if ok {
		start, err = file.Seek(0, io.SeekCurrent)
	}
	if !ok || err != nil {
		return 0, 0, usagef("--shard reads its input twice, so redirect a file (< input.txt) instead of piping it")
	}
	total, err := count(in)
	if err != nil {
		return 0, 0, err
	}
	_, err = file.Seek(start, io.SeekStart)
	return total * (s.part - 1) / s.parts, total * s.part / s.parts, err
}
