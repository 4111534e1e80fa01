package extract

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/klauspost/compress/gzip"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extsort"
	"cairn/index/text"
)

// A shard has the rules of some targets, which are chosen by hash. It reads the whole corpus, and so has those rules' counts and
// their targets' totals. Only the totals of the sources and the discounts need all the shards, and the merge adds them in one pass.
//
// A shard's file is compressed with gzip. It has a shardHeader as a line of JSON, and then its records in order of their sources.

type shardHeader struct {
	// Job is a hash of the corpus and of the settings.
	Job         string
	Part, Parts int
	ruleCounts
}

// shardFormat changes whenever the records do, so that the shards of different releases are never merged.
const shardFormat = 1

func (x *extractor) job() (string, error) {
	hash := sha256.New()
	_, _ = fmt.Fprintln(hash, shardFormat, x.Grammar, x.MaxSpan, x.MaxSize, x.MaxScope, x.Extended) // a hash does not fail
	err := x.corpus.Digest(hash)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}

// WriteShard writes one of some shards, counted from 1, and returns the number of its rules.
func WriteShard(ctx context.Context, out io.Writer, corpus *bitext.Corpus, space *extsort.Space, config Config, part, parts int) (int64, error) {
	x := &extractor{config, corpus, space}
	job, err := x.job()
	if err != nil {
		return 0, err
	}
	rules, err := x.sortRules(ctx, func(s *scanner, in *instance) bool {
		return s.side(in, bitext.Target)%sideHash(parts) == sideHash(part-1)
	})
	if err != nil {
		return 0, err
	}
	compressed, _ := gzip.NewWriterLevel(out, gzip.BestSpeed) // which fails only for a wrong level
	err = json.NewEncoder(compressed).Encode(shardHeader{job, part, parts, rules.ruleCounts})
	records := extsort.NewWriter(compressed)
	for record := range x.metered("writing rules", rules.Rules, recordsOf(rules.merged)) {
		if err = cmp.Or(err, ctx.Err(), records.Write(record)); err != nil {
			break
		}
	}
	return rules.Rules, cmp.Or(err, rules.merged.Close(), records.Flush(), compressed.Close())
}

// shard is an open file. It implements extsort.Run.
type shard struct {
	shardHeader
	file    *os.File
	records io.Reader
}

func (s *shard) Reader() io.Reader { return s.records }

// Remove leaves the file alone, which is the user's.
func (s *shard) Remove() error { return nil }

// start reads the header, from the start of the file.
func (s *shard) start() error {
	if _, err := s.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	decompressed, err := gzip.NewReader(s.file)
	if err != nil {
		return err
	}
	in := bufio.NewReader(decompressed)
	s.records = in
	line, err := in.ReadSlice('\n')
	return cmp.Or(err, json.Unmarshal(line, &s.shardHeader))
}

// check reads the whole file, since its checksum is at the end and records are trusted.
func (s *shard) check(job string) error {
	if s.start() != nil || s.Parts < 1 {
		return errors.New("this is not a file that extract --shard wrote")
	}
	if s.Job != job {
		return errors.New("the shard is of another corpus, other flags or another release; extract it again")
	}
	if _, err := io.Copy(io.Discard, s.records); err != nil {
		return fmt.Errorf("the shard is damaged or cut short (%w); extract it again", err)
	}
	return s.start()
}

// checkComplete fails unless there is each part once.
func checkComplete(shards []*shard) error {
	parts := shards[0].Parts
	for i, s := range shards {
		if s.Parts != parts {
			return fmt.Errorf("%s is one of %d shards, and %s is one of %d", shards[0].file.Name(), parts, s.file.Name(), s.Parts)
		}
		if first := slices.IndexFunc(shards, func(other *shard) bool { return other.Part == s.Part }); first < i {
			return fmt.Errorf("%s and %s are both shard %d/%d", shards[first].file.Name(), s.file.Name(), s.Part, parts)
		}
	}
	for part := 1; part <= parts; part++ {
		if !slices.ContainsFunc(shards, func(s *shard) bool { return s.Part == part }) {
			return fmt.Errorf("shard %d/%d is missing", part, parts)
		}
	}
	return nil
}

// MergeShards writes what WriteRules would, from the files of all the shards in any order.
func MergeShards(ctx context.Context, out io.Writer, corpus *bitext.Corpus, space *extsort.Space, config Config, paths []string) (Report, error) {
	x := &extractor{config, corpus, space}
	job, err := x.job()
	if err != nil {
		return Report{}, err
	}
	var shards []*shard
	var all ruleCounts
	for i, path := range paths {
		x.Progress("checking shards", int64(i), int64(len(paths)))
		s := &shard{}
		if s.file, err = os.Open(path); err != nil {
			return Report{}, text.FileError(path, err)
		}
		defer func() { _ = s.file.Close() }() // which was only read
		if err := ctx.Err(); err != nil {
			return Report{}, err
		}
		if err := s.check(job); err != nil {
			return Report{}, text.FileError(path, err)
		}
		shards = append(shards, s)
		all.Rules += s.Rules
		for count, rules := range s.Discounts {
			all.Discounts[count] += rules
		}
	}
	if err := checkComplete(shards); err != nil {
		return Report{}, err
	}
	return x.writeSorted(ctx, out, sortedRules{extsort.Merge(shards), all})
}
