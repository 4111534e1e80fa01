package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"cairn/decode"
)

// corpusSize trains on ever larger corpora in little memory, and decodes from each model.
func (b *bench) corpusSize() {
	t := newTable("corpus-size", "pairs | text | `train` | wall | most disk | rules | model | words a second | memory of `decode`")
	help := b.software("help")
	pairs := slices.Concat(b.pairsOf(help), b.pairsOf(b.software("messages")))
	var rows []string
	var decodes []func() outcome
	for _, size := range []int{30_000, 300_000, 2_000_000} {
		corpus := b.renamedCopies(pairs, size)
		info, err := os.Stat(corpus)
		check(err)
		model := filepath.Join(b.work, fmt.Sprint("trained-", size))
		check(os.RemoveAll(model))
		var o outcome
		disk := b.mostDiskMB(func() { o = b.run("train", "--memory", "256MB", "-o", model, corpus) })
		fmt.Println(o.messages)
		const row = "%d | %.0f MB | %s | %.0f s | %.0f MB | %.1fM | %.0f MB"
		rows = append(rows, fmt.Sprintf(row, size, float64(info.Size())/1e6, b.cost(o), o.wall, disk, o.millionsOfRules(), megabytesOf(model)))
		decodes = append(decodes, func() outcome { return b.decode(model, help.input, "") })
	}
	for i, o := range b.allInTurns(decodes...) {
		t.add("%s | %.0f | %.0f MB", rows[i], o.wordsPerSecond(), o.mb)
	}
	b.print(t)
}

// renamedCopies returns a file that has some pairs over and over. Each later copy renames another half of the
// words, so that most of its rules are new.
func (b *bench) renamedCopies(pairs []decode.Pair, size int) string {
	const letters = 26
	renamed := func(text string, copyNumber int) string {
		suffix := string([]rune{'a' + rune(copyNumber%letters), 'a' + rune(copyNumber/letters), 'q'})
		words := strings.Fields(text)
		for i, word := range words {
			isPlain := !strings.ContainsFunc(word, func(c rune) bool { return !unicode.IsLetter(c) })
			if copyNumber > 0 && isPlain && sha256.Sum256([]byte(word + suffix))[0]%2 == 1 {
				words[i] += suffix
			}
		}
		return strings.Join(words, " ")
	}
	return b.generate(fmt.Sprint("corpus-", size, ".tsv"), func(line func(string)) {
		for n := range size {
			p := pairs[n%len(pairs)]
			line(renamed(p.Source, n/len(pairs)) + "\t" + renamed(p.Target, n/len(pairs)))
		}
	})
}

// mostDiskMB returns how far the work directory's file system fills up during a job. Temporary
// files have no names, so they cannot be listed.
func (b *bench) mostDiskMB(job func()) (most float64) {
	used := func() float64 {
		return number(strings.Fields(splitLines(shell(`df -Pk "$1"`, b.work).out)[1])[2]) * 1024 / 1e6
	}
	before := used()
	done := make(chan struct{})
	go func() {
		defer close(done)
		job()
	}()
	for {
		select {
		case <-done:
			return most
		case <-time.After(time.Second / 2):
			most = max(most, used()-before)
		}
	}
}
