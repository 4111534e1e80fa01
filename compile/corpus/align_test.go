package corpus

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func alignLines(t *testing.T, opts AlignOptions) (AlignSummary, []string) {
	var out strings.Builder
	summary, err := Align(t.Context(), &out, "source", "target", opts)
	must(t, err)
	return summary, strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n")
}

// The target is the source in a cipher, with some neighbours swapped. So the right links are known.
func TestAlignFindsTheLinksOfACipher(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 18))
	var source, target strings.Builder
	var want []string
	for range 1500 {
		words := r.Perm(200)[:2+r.IntN(10)]
		ciphers := make([]string, len(words))
		var links []string
		swapped := r.IntN(len(words) - 1)
		for i, word := range words {
			j := i
			if i == swapped || i == swapped+1 {
				j = 2*swapped + 1 - i
			}
			fmt.Fprint(&source, " s", word)
			ciphers[j] = fmt.Sprint("t", word)
			links = append(links, fmt.Sprint(i, "-", j))
		}
		fmt.Fprintln(&source)
		fmt.Fprintln(&target, strings.Join(ciphers, " "))
		want = append(want, strings.Join(links, " "))
	}
	writeCorpus(t, source.String(), target.String())
	_, got := alignLines(t, AlignOptions{})
	wrong := 0
	for i := range want {
		if got[i] != want[i] {
			wrong++
		}
	}
	// In a pair of two words, a swap is as far from the diagonal as a link can be.
	if wrong > len(want)/100 {
		t.Errorf("%d of %d lines are wrong", wrong, len(want))
	}
}

func TestThreadsAndMemoryChangeNoLink(t *testing.T) {
	randomCorpus(t, rand.New(rand.NewPCG(1, 19)), 3000, "hiero") // in which no link is clearly best
	_, want := alignLines(t, AlignOptions{Options: Options{Threads: 1}})
	for _, memory := range []int64{0, 8 << 10} { // of which the second cuts the corpus into segments
		files := 0
		countFiles := func() error { files++; return nil }
		if _, got := alignLines(t, AlignOptions{Options: Options{Threads: 5, Memory: memory, fault: countFiles}}); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("the links differ under a memory of %d", memory)
		}
		if memory > 0 && files < 100 {
			t.Errorf("temporary files were used only %d times", files)
		}
	}
}

func TestASkippedPairKeepsItsLine(t *testing.T) {
	writeCorpus(t, "a\n\n"+strings.Repeat("b ", 13)+"\n"+strings.Repeat("c ", 10)+"\n||| [X] <s>\n\n\n", "A\nB\nB B\nC\n||| [X] <s>")
	summary, got := alignLines(t, AlignOptions{MaxWords: 12})
	if summary.Pairs != (PairCounts{Used: 2, Empty: 1, Overlong: 1, Lopsided: 1}) || strings.Join(got, ",") != "0-0,,,,0-0 1-1 2-2" {
		t.Errorf("got %q and %+v", got, summary)
	}
}
