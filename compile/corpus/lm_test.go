package corpus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"cairn/compile"
)

func estimate(t *testing.T, text string, opts LMOptions) (arpa, warnings string, err error) {
	var out strings.Builder
	opts.Stdin = strings.NewReader(text)
	opts.Warn = func(err error) { warnings += err.Error() }
	opts.TempDir = t.TempDir()
	_, err = EstimateLM(t.Context(), &out, []string{"-"}, opts)
	if left, _ := os.ReadDir(opts.TempDir); len(left) > 0 {
		t.Errorf("%d temporary files are left", len(left))
	}
	return out.String(), warnings, err
}

// entries holds a log10 probability and back-off for each n-gram.
type entries map[string][2]float64

func parseEntries(t *testing.T, arpa string) entries {
	out := entries{}
	for line := range strings.Lines(arpa) {
		fields := strings.Split(strings.TrimSpace(line)+"\t0", "\t")
		if len(fields) < 3 {
			continue
		}
		var values [2]float64
		if _, err := fmt.Sscan(fields[0]+" "+fields[2], &values[0], &values[1]); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		out[fields[1]] = values
	}
	return out
}

func (e entries) logProb(words []string) float64 {
	if values, ok := e[strings.Join(words, " ")]; ok {
		return values[0]
	}
	return e[strings.Join(words[:len(words)-1], " ")][1] + e.logProb(words[1:])
}

// randomText ends with a word of its own. That makes the last n-grams in suffix
// order occur once, so it cannot matter that their raw counts enter the discounts.
func randomText(random *rand.Rand) string {
	var text strings.Builder
	words := 3 + random.IntN(400)
	for range 1 + random.IntN(300) {
		for range random.IntN(12) {
			fmt.Fprint(&text, " w", random.IntN(1+random.IntN(1+random.IntN(words))))
		}
		text.WriteString("\n")
	}
	return text.String() + "last\n"
}

// textbook is modified Kneser-Ney as Chen and Goodman define it, with maps.
type textbook struct {
	raw, adjusted map[string]int
	followers     map[string][]string // n-grams by their context
	discounts     [][4]float64        // by order
	prune         []int
	words         int
}

func newTextbook(text string, order int, prune []int) *textbook {
	b := &textbook{raw: map[string]int{}, adjusted: map[string]int{}, followers: map[string][]string{}, prune: prune, words: 1}
	for line := range strings.Lines(text) {
		words := strings.Fields("<s> " + line + " </s>")
		for end := 2; end <= len(words); end++ {
			for start := max(end-order, 0); start < end; start++ {
				b.raw[strings.Join(words[start:end], " ")]++
			}
		}
	}
	for gram, count := range b.raw {
		words := strings.Fields(gram)
		if len(words) == order || words[0] == "<s>" {
			b.adjusted[gram] = count
		}
		if len(words) > 1 {
			b.adjusted[strings.Join(words[1:], " ")]++
		} else if b.kept(gram) {
			b.words++
		}
		context := strings.Join(words[:len(words)-1], " ")
		b.followers[context] = append(b.followers[context], gram)
	}
	withCount := make([][6]float64, order+1)
	for gram, count := range b.adjusted {
		withCount[len(strings.Fields(gram))][min(count, 5)]++
	}
	for _, n := range withCount {
		y := n[1] / (n[1] + 2*n[2])
		d := [4]float64{0, 1 - 2*y*n[2]/n[1], 2 - 3*y*n[3]/n[2], 3 - 4*y*n[4]/n[3]}
		if n[1]*n[2]*n[3] == 0 || min(d[1], d[2], d[3]) < 1e-9 {
			d = [4]float64{0, 0.5, 1, 1.5}
		}
		b.discounts = append(b.discounts, d)
	}
	return b
}

func (b *textbook) kept(gram string) bool {
	order := len(strings.Fields(gram))
	return gram == "</s>" || b.raw[gram] > b.prune[min(order, len(b.prune))-1]
}

func (b *textbook) prob(words []string) float64 {
	if len(words) == 0 {
		return 1 / float64(b.words)
	}
	var total, own, given float64
	for _, gram := range b.followers[strings.Join(words[:len(words)-1], " ")] {
		count := b.adjusted[gram]
		total += float64(count)
		if !b.kept(gram) {
			continue
		}
		share := float64(count) - b.discounts[len(words)][min(count, 3)]
		given += share
		if gram == strings.Join(words, " ") {
			own = share
		}
	}
	if total == 0 {
		return b.prob(words[1:])
	}
	return own/total + (1-given/total)*b.prob(words[1:])
}

func TestRandomTextsGiveTheTextbookModel(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		text := randomText(random)
		opts := LMOptions{Order: []int{1, 2, 3, 5, 16}[seed%5], Prune: [][]int{{0}, {0}, {0, 0, 1}, {1, 2}}[seed%4]}
		opts.Prune = opts.Prune[:min(len(opts.Prune), opts.Order)]
		arpa, _, err := estimate(t, text, opts)
		if err != nil {
			t.Fatal(err)
		}
		model := parseEntries(t, arpa)
		book := newTextbook(text, opts.Order, opts.Prune)
		for gram := range book.raw {
			if _, listed := model[gram]; listed != book.kept(gram) {
				t.Fatalf("seed %d: %q is listed: %v", seed, gram, listed)
			}
		}
		grams := slices.Sorted(maps.Keys(book.raw))
		for range 100 {
			// A seen n-gram, half of the time with another last word.
			words := strings.Fields(grams[random.IntN(len(grams))])
			if random.IntN(2) == 0 {
				words[len(words)-1] = fmt.Sprint("w", random.IntN(10))
			}
			if _, known := model[words[len(words)-1]]; !known {
				words[len(words)-1] = "<unk>"
			}
			if got, want := model.logProb(words), math.Log10(book.prob(words)); math.Abs(got-want) > 1e-4 {
				t.Fatalf("seed %d: %q has %f, not %f", seed, words, got, want)
			}
		}
		opts.Memory = 40_000
		opts.Threads = 1 + int(seed%3)
		if again, _, err := estimate(t, text, opts); err != nil || again != arpa {
			t.Fatalf("seed %d: less memory changes the model; %v", seed, err)
		}
	}
}

func TestASmallTextGetsFixedDiscountsAndAWarning(t *testing.T) {
	arpa, warnings, err := estimate(t, "\ufeffa\n\ufeff a", LMOptions{Order: 2})
	// Two different words precede a, and one each the mark and </s>. So the
	// discounts take 2 of 4, which are spread over four words, and a has 1/4 + 1/8.
	got := parseEntries(t, arpa)
	if err != nil || !strings.Contains(warnings, "1-grams, 2-grams") || math.Abs(got["a"][0]-math.Log10(3.0/8)) > 1e-6 || len(got) != 9 {
		t.Errorf("got %v, %q, %v", got, warnings, err)
	}
}

func TestBadInputIsExplained(t *testing.T) {
	for text, want := range map[string]string{
		"":             "standard input: the text has no words",
		" \n\n":        "standard input: the text has no words",
		"a\n<s> b\n":   "standard input:2: the text has <s>",
		"a </s>\n":     "standard input:1: the text has </s>",
		"a <unk>\n":    "standard input:1: the text has <unk>",
		"a\nb\n\xe9\n": "standard input:3: the line is not UTF-8",
	} {
		if arpa, _, err := estimate(t, text, LMOptions{}); err == nil || !strings.HasPrefix(err.Error(), want) || arpa != "" {
			t.Errorf("%q gives %v and %q", text, err, arpa)
		}
	}
	for _, opts := range []LMOptions{{Order: 17}, {Order: -1}, {Prune: []int{1, 0}}, {Prune: []int{-1}}, {Order: 1, Prune: []int{0, 0}}} {
		if _, _, err := estimate(t, "a\n", opts); !errors.Is(err, compile.ErrOption) {
			t.Errorf("%+v gives %v", opts, err)
		}
	}
}

func TestAFailedWriteAtAnyStepIsReported(t *testing.T) {
	for failing := int64(1); ; failing++ {
		var steps atomic.Int64
		opts := LMOptions{Order: 3, Options: Options{Memory: 2000, Threads: 2, fault: func() error {
			if steps.Add(1) == failing {
				return syscall.ENOSPC
			}
			return nil
		}}}
		_, _, err := estimate(t, "a b c\nb c a a\n", opts)
		if steps.Load() < failing {
			if err != nil || failing < 30 {
				t.Fatalf("an estimate of %d steps gives %v", failing, err)
			}
			return
		}
		if !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("a failure of step %d gives %v", failing, err)
		}
	}
}

// stoppingWriter calls stop at its second write.
type stoppingWriter struct {
	writes int
	stop   func() error
}

func (w *stoppingWriter) Write(p []byte) (int, error) {
	w.writes++
	if w.writes == 2 {
		return len(p), w.stop()
	}
	return len(p), nil
}

func TestAFailedOutputOrCancellingEndsTheEstimate(t *testing.T) {
	var text strings.Builder
	for i := range 30_000 {
		fmt.Fprintln(&text, i, i+1)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		stop func() error
		want error
	}{
		{func() error { return io.ErrShortWrite }, io.ErrShortWrite},
		{func() error { cancel(); return nil }, context.Canceled},
	} {
		opts := LMOptions{Options: Options{Stdin: strings.NewReader(text.String()), Threads: 2}}
		if _, err := EstimateLM(ctx, &stoppingWriter{stop: c.stop}, []string{"-"}, opts); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}
