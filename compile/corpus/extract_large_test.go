package corpus

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

// This file tests the ways to extract from a large corpus against the plain way.

func writeShards(t *testing.T, parts int, opts ExtractOptions) (paths []string) {
	for part := parts; part >= 1; part-- {
		var out bytes.Buffer
		_, err := ExtractShard(t.Context(), &out, "source", "target", "links", part, parts, opts)
		must(t, err)
		paths = append(paths, fmt.Sprint("shard", part, "of", parts))
		must(t, os.WriteFile(paths[len(paths)-1], out.Bytes(), 0o644))
	}
	return paths
}

func TestMergedShardsEqualASingleRun(t *testing.T) {
	for i, grammar := range []string{"hiero", "hiero", "string-to-tree", "tree-to-string"} {
		randomCorpus(t, rand.New(rand.NewPCG(uint64(i), 29)), 300, grammar)
		opts := ExtractOptions{Grammar: grammar, Extended: i == 1}
		want, err := extractTable(t, opts)
		must(t, err)
		for _, parts := range []int{1, 5} {
			merging := opts
			merging.Shards = writeShards(t, parts, opts)
			if got, err := extractTable(t, merging); got != want {
				t.Errorf("%d shards of %s differ from a single run; %v", parts, grammar, err)
			}
		}
	}
}

func TestWrongShardsAreRefused(t *testing.T) {
	randomCorpus(t, rand.New(rand.NewPCG(1, 29)), 100, "hiero")
	other := writeShards(t, 1, ExtractOptions{MaxSpan: 3})
	two := writeShards(t, 2, ExtractOptions{})
	three := writeShards(t, 3, ExtractOptions{})
	whole, err := os.ReadFile(two[0])
	must(t, err)
	must(t, os.WriteFile("cut", whole[:len(whole)-3], 0o644))
	for want, shards := range map[string][]string{
		"shard 1/2 is missing":             two[:1],
		"are both shard 2/2":               {two[0], two[0], two[1]},
		"is one of 3":                      {two[0], three[2]},
		"shard1of1: the shard is of anoth": other,
		"cut: the shard is damaged":        {"cut", two[1]},
		"links: this is not a file that":   {"links"},
	} {
		if _, err := extractTable(t, ExtractOptions{Shards: shards}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v, want %s", shards, err, want)
		}
	}
}

func TestFrequentRulesHaveTheScoresOfTheWholeTable(t *testing.T) {
	randomCorpus(t, rand.New(rand.NewPCG(2, 29)), 2000, "hiero")
	whole, err := extractTable(t, ExtractOptions{Extended: true})
	must(t, err)
	if small, err := extractTable(t, ExtractOptions{Extended: true, Frequent: true}); small != whole {
		t.Errorf("a small table is not written whole; %v", err)
	}
	opts := ExtractOptions{Extended: true, Frequent: true, fewRules: 1}
	frequent, err := extractTable(t, opts)
	must(t, err)
	opts.Options = Options{Memory: 1 << 14, Threads: 3}
	if again, err := extractTable(t, opts); again != frequent {
		t.Errorf("the memory and the threads change the table; %v", err)
	}

	kept := map[string][]string{}
	for line := range strings.Lines(frequent) {
		fields := strings.Split(line, "|||")
		kept[mosesRule(fields)] = fields
	}
	if len(kept) < 100 || len(kept) > strings.Count(whole, "\n")/2 {
		t.Errorf("%d of %d rules are kept", len(kept), strings.Count(whole, "\n"))
	}
	for line := range strings.Lines(whole) {
		want := strings.Split(line, "|||")
		got, isKept := kept[mosesRule(want)]
		delete(kept, mosesRule(want))
		isWordForWord := len(strings.Fields(want[0]+want[1])) == 4 && !strings.Contains(want[0], "[X][X]")
		if !isKept && isWordForWord {
			t.Errorf("this rule is lost: %s", line)
		}
		if isKept && (got[3] != want[3] || !slices.EqualFunc(numbers(t, got[2]+got[4]), numbers(t, want[2]+want[4]), near)) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	if len(kept) > 0 {
		t.Errorf("%d rules are not in the whole table", len(kept))
	}
}
