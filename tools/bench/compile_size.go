package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/zstd"
)

// compileSize compiles ever more copies of de-hiero's table, and decodes from each model.
func (b *bench) compileSize() {
	t := newTable("compile-size", "rules | text | `compile` | wall | most disk | model | decode | output | target | met")
	var rows []string
	var isLinear []bool
	var decodes []func() outcome
	var first outcome
	for _, copies := range []int{1, 8, 61} {
		table, textMB := b.copiesOfTable(copies)
		name := fmt.Sprint("copies-", copies)
		check(os.RemoveAll(filepath.Join(b.work, name)))
		var model string
		disk := b.mostDiskMB(func() { model = b.compile(b.configWith(hiero, name+".ini", table), name, "") })
		check(os.Remove(table))
		o := b.compiled[model]
		if copies == 1 {
			first = o
		}
		const row = "%.0fM | %.0f MB | %s | %.0f s | %.0f MB | %.0f MB"
		rows = append(rows, fmt.Sprintf(row, b.summary(model, " read")/1e6, textMB, b.cost(o), o.wall, disk, megabytesOf(model)))
		isLinear = append(isLinear, o.wall <= 1.25*float64(copies)*first.wall && o.mb <= 600)
		decodes = append(decodes, func() outcome { return b.decode(model, b.input(hiero), "") })
	}
	decoded := b.allInTurns(decodes...)
	for i, o := range decoded {
		isSame := o.out == decoded[0].out
		isAsCheap := o.cpu <= 1.15*decoded[0].cpu && o.mb <= 1.15*decoded[0].mb
		t.add("%s | %s | %s | ≤ 1.25× the wall time a rule; ≤ 600 MB; decoding within 15%% | %s",
			rows[i], b.cost(o), map[bool]string{true: "de-hiero's", false: "other"}[isSame], verdict(isLinear[i] && isSame && isAsCheap))
	}
	b.print(t)
}

// copiesOfTable writes de-hiero's table with each rule several times, and compresses it with Zstandard.
// In every copy but the first, the words have a suffix, and so match no input.
func (b *bench) copiesOfTable(copies int) (path string, textMB float64) {
	b.config(hiero)
	in, err := os.Open(filepath.Join(b.work, "de-hiero.txt"))
	check(err)
	path = filepath.Join(b.work, "copies.zst")
	file, err := os.Create(path)
	check(err)
	out, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedFastest))
	check(err)
	suffixes := make([][]byte, copies)
	for n := 1; n < copies; n++ {
		suffixes[n] = fmt.Appendf(nil, "_%d", n)
	}
	var lines []byte
	rules := bufio.NewScanner(in)
	for rules.Scan() {
		pieces := cutAfterWords(rules.Bytes())
		lines = lines[:0]
		for _, suffix := range suffixes {
			lines = append(lines, bytes.Join(pieces, suffix)...)
			lines = append(lines, '\n')
		}
		_, err := out.Write(lines)
		check(err)
		textMB += float64(len(lines)) / 1e6
	}
	check(errors.Join(rules.Err(), in.Close(), out.Close(), file.Close()))
	return path, textMB
}

// cutAfterWords cuts a Moses rule after each word of its two sides.
func cutAfterWords(rule []byte) (pieces [][]byte) {
	sidesEnded := 0
	pieceStart := 0
	tokenStart := 0
	for token := range bytes.SplitSeq(rule, []byte(" ")) {
		tokenEnd := tokenStart + len(token)
		switch {
		case string(token) == "|||":
			sidesEnded++
		case sidesEnded < 2 && !bytes.HasPrefix(token, []byte("[")):
			pieces = append(pieces, rule[pieceStart:tokenEnd])
			pieceStart = tokenEnd
		}
		tokenStart = tokenEnd + 1
	}
	return append(pieces, rule[pieceStart:])
}
