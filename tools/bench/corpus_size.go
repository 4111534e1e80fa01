package main

import (
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// corpusSize trains on a tenth of Multi30k, on all of it, and on ten times as much.
func (b *bench) corpusSize() {
	t := newTable("corpus-size", "pairs | rules | `train` | wall | of which tuning | most disk | model | memory of `align` alone")
	dev := b.data("../corpora/multi30k/dev.de") + "," + b.data("../corpora/multi30k/dev.en")
	pairs := len(b.lines("../corpora/multi30k/train.de"))
	for _, size := range []int{pairs / 10, pairs, 10 * pairs} {
		source := b.multiplied("multi30k/train.de", size)
		target := b.multiplied("multi30k/train.en", size)
		model := filepath.Join(b.work, fmt.Sprint("trained-", size))
		check(os.RemoveAll(model))
		var o outcome
		disk := b.mostDiskMB(func() { o = b.run("train", "--tokenized", "--dev", dev, "-o", model, source, target) })
		reported := func(pattern string) string { return regexp.MustCompile(pattern).FindStringSubmatch(o.messages)[1] }
		t.add("%d | %.1fM | %s | %.0f s | %.0f s | %.0f MB | %s | %.0f MB", size, o.millionsOfRules(), b.cost(o), o.wall,
			number(reported(`tune +done in ([\d.]+)`)), disk, reported(`size +(.*) in`), b.run("align", "-o", os.DevNull, source, target).mb)
	}
	b.print(t)
}

// multiplied returns a file of a corpus' lines, over and over. Each later copy renames another half of the
// words, so that most of its rules are new.
func (b *bench) multiplied(text string, size int) string {
	lines := b.lines("../corpora/" + text)
	return b.generate(fmt.Sprint("corpus-", size, filepath.Ext(text)), func(line func(string)) {
		for n := range size {
			round := n / len(lines)
			words := strings.Fields(lines[n%len(lines)])
			for i, word := range words {
				if round > 0 && crc32.ChecksumIEEE([]byte(word))>>round&1 == 1 {
					words[i] = string(rune('α'+round)) + word
				}
			}
			line(strings.Join(words, " "))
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
