package compile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

func example(t *testing.T) files {
	f := files{}
	for _, name := range []string{"moses.ini", "rules", "glue", "lm.arpa", "input.txt"} {
		data, err := os.ReadFile(filepath.Join("../tools/examples/de-en", name))
		must(t, err)
		f[name] = string(data)
	}
	return f.with("config", f["moses.ini"])
}

func TestTheDigestIgnoresThreadsMemoryAndRuleOrder(t *testing.T) {
	f := example(t)
	reversed := strings.SplitAfter(f["rules"], "\n")
	slices.Reverse(reversed)
	for _, opts := range []Options{{}, {Form: "alnf", Coarse: "subset", Quantize: true}} {
		opts.Threads = 1
		want := f.compile(t, opts).digest(t)
		opts.Threads, opts.Memory = 4, 600 // a run for each rule, and more runs than one merge takes
		if got := f.with("rules", strings.Join(reversed, "")).compile(t, opts).digest(t); got != want {
			t.Errorf("%+v: the digests differ", opts)
		}
		if got := f.edit("rules", "hund", "hunt").compile(t, opts).digest(t); got == want {
			t.Errorf("%+v: another grammar has the same digest", opts)
		}
	}
}

func TestNothingIsDroppedUnlessAsked(t *testing.T) {
	f := moses().edit("rules", "chat [X] ||| cat", "le [X] ||| a [X] ||| 0.1 0.1 ||| 0-0\nchat [X] ||| cat").with("test", "le noir\n")
	for _, c := range []struct {
		opts Options
		form string
		want []Drop
	}{
		{Options{}, "alnf", nil},
		{Options{MaxScope: new(3)}, "flat", []Drop{{"above the scope limit", 1}}},
		{Options{MaxScope: new(0)}, "flat", []Drop{{"above the scope limit", 2}}},
		{Options{MaxPrefixScope: new(1)}, "flat", []Drop{{"above the prefix scope limit", 2}}},
		{Options{TableLimit: 1, Shallow: 2}, "alnf", []Drop{{"beyond the table limit", 1}}},
		{Options{Filter: "test"}, "alnf", []Drop{{"cannot apply to the filter input", 2}}},
	} {
		b := f.compile(t, c.opts)
		if got := b.translate(t, "le le").Text; got != "the the" || b.Read != 8 || !slices.Equal(b.Dropped, c.want) || b.Form != c.form {
			t.Errorf("%+v: got %q and %+v", c.opts, got, b.Summary)
		}
	}
}

func TestAFilteredModelGivesTheSameResultsOnItsInput(t *testing.T) {
	f := example(t)
	whole, filtered := f.compile(t, Options{}), f.compile(t, Options{Filter: "input.txt"})
	for sentence := range strings.Lines(f["input.txt"]) {
		if got, want := filtered.translate(t, sentence), whole.translate(t, sentence); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if filtered.Kept > whole.Kept/2 {
		t.Errorf("the filter keeps %d of %d rules", filtered.Kept, whole.Kept)
	}
}

func TestQuantizedScoresStayClose(t *testing.T) {
	f := moses()
	for i := range 3000 {
		f["rules"] += fmt.Sprintf("w%d [X] ||| cat [X] ||| %g %g ||| 0-0\n", i, math.Exp(-float64(i)/300), 1/float64(i+1))
	}
	exact, small := f.compile(t, Options{}), f.compile(t, Options{Quantize: true})
	for i := 0; i < 3000; i += 149 {
		sentence := fmt.Sprint("le w", i)
		if got, want := small.translate(t, sentence).Score, exact.translate(t, sentence).Score; math.Abs(got-want) > 0.2 {
			t.Errorf("%s scores %f instead of %f", sentence, got, want)
		}
	}
	if small.Bytes >= exact.Bytes {
		t.Errorf("quantising takes %d bytes to %d", exact.Bytes, small.Bytes)
	}
}

func TestClassFile(t *testing.T) {
	f := moses().edit("rules", "the [X]", "the [A]").edit("rules", "cat [X]", "cat [B]").with("one", "# classes\nc A B X\n", "two", "c A\nd B\n", "bad", "c A\nd A\n")
	one, two := f.compile(t, Options{Coarse: "cluster", Classes: "one"}), f.compile(t, Options{Coarse: "cluster", Classes: "two"})
	if one.err != nil || one.CoarseSymbols >= two.CoarseSymbols {
		t.Errorf("one class keeps %g of the symbols and two keep %g; %v", one.CoarseSymbols, two.CoarseSymbols, one.err)
	}
	if err := f.compile(t, Options{Coarse: "cluster", Classes: "bad"}).err; err == nil || !strings.Contains(err.Error(), "bad:2: A is already") {
		t.Errorf("got %v", err)
	}
}

func nothingIsLeft(t *testing.T) {
	t.Helper()
	if left, _ := filepath.Glob(".*"); len(left) > 0 {
		t.Fatalf("the compile left %v", left)
	}
}

func TestAFailedWriteAtAnyStepKeepsTheOldModel(t *testing.T) {
	f := moses()
	old := f.with("other", strings.ReplaceAll(f["config"], "LM0= 0.5", "LM0= 1")).compile(t, Options{})
	before := old.digest(t)
	for _, lasting := range []bool{false, true} {
		for failing := int64(1); ; failing++ {
			var steps atomic.Int64
			_, err := Compile(t.Context(), old.model, []string{"other"}, Options{Force: true, Memory: 600, Threads: 2, fault: func() error {
				if step := steps.Add(1); step == failing || lasting && step > failing {
					return syscall.ENOSPC
				}
				return nil
			}})
			nothingIsLeft(t)
			if steps.Load() < failing {
				must(t, err)
				if failing < 30 || old.digest(t) == before {
					t.Fatalf("a compile of %d steps did not replace the model", failing)
				}
				break
			}
			if !errors.Is(err, syscall.ENOSPC) || old.digest(t) != before {
				t.Fatalf("a failure of step %d gives %v, or changes the model", failing, err)
			}
		}
		_, err := Compile(t.Context(), old.model, []string{"config"}, Options{Force: true})
		must(t, err)
	}
}

func TestCancellingEndsACompileThatWaitsForInput(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	go func() {
		_, _ = io.WriteString(w, strings.Repeat(moses()["rules"], 5000))
		cancel()
	}()
	if _, err := Compile(ctx, "model", []string{"-"}, Options{Stdin: r}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	nothingIsLeft(t)
	must(t, w.Close())
}

func TestPruneKeepsLinesAsTheyAre(t *testing.T) {
	for _, c := range []struct{ keep, drop string }{
		{"[X][X]  a\t[X][X] [X][X] [X]|||[X][X] [X][X] [X][X] [X]|||1|||0-0 2-1 3-2|||  {{P}}\r\n", strings.SplitAfter(moses()["rules"], "\n")[3]},
		{"[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| 1 \n", "[X] ||| [A,1] [B,2] [C,3] ||| [A,1] [B,2] [C,3] ||| 1\n"},
		{"A ( x0:B x1:C ) ||| x0 x1 ||| p=1\n", "A ( x0:B D ( x1:C x2:C ) ) ||| x0 x1 x2 ||| p=1\n"},
	} {
		var out strings.Builder
		summary, err := Prune(t.Context(), &out, "-", Options{MaxScope: new(3), Stdin: strings.NewReader(c.keep + c.drop + c.keep)})
		if err != nil || out.String() != c.keep+c.keep || summary.Read != 3 || summary.Kept != 2 {
			t.Errorf("got %q, %+v, %v", out.String(), summary, err)
		}
	}
	_, err := Prune(t.Context(), io.Discard, "-", Options{MaxScope: new(3), Stdin: strings.NewReader(moses()["rules"] + "oops\n")})
	if err == nil || !strings.HasPrefix(err.Error(), "standard input:5: ") {
		t.Errorf("a bad line gives %v", err)
	}
}

func TestLMReplacesOneThatIsAbsent(t *testing.T) {
	rules := "[X] ||| le ||| the ||| 1\n"
	for _, f := range []files{
		moses().edit("config", "path=lm", "path=absent"),
		{"config": "tm = thrax -owner pt -maxspan 5 -path rules\nfeature-function = LanguageModel -lm_file absent\n", "rules": rules},
		{"config": "formalism=scfg\ngrammar=rules\nfeature_function=KLanguageModel absent\n", "rules": rules},
		{"config": "[tm_file]\nrules\n[lm_file]\nabsent\n", "rules": `X ( "le" ) ||| "the" ||| p=1` + "\n"},
	} {
		f = f.with("other", arpa)
		if err := f.compile(t, Options{}).err; err == nil || !strings.Contains(err.Error(), "absent is neither") {
			t.Errorf("without a replacement: got %v", err)
		}
		if b := f.compile(t, Options{LMs: []string{"other"}}); b.err != nil || b.LMBytes == 0 {
			t.Errorf("%s: got %v", f["config"], b.err)
		}
	}
}

// This is how a program reaches a language model without package index.
func TestALanguageModelOpensThroughTheStore(t *testing.T) {
	b := moses().compile(t, Options{})
	must(t, b.err)
	s, err := store.Open(b.model, 1<<20)
	must(t, err)
	file, err := s.Map(0)
	must(t, err)
	lm, err := ngram.Open(file)
	must(t, err)
	if got := lm.Score([]grammar.Symbol{grammar.Word.Of(grammar.Begin), grammar.Word.Of(grammar.End)}); got != -1.5 || s.Err() != nil {
		t.Errorf("got %g, %v", got, s.Err())
	}
	must(t, s.Close())
}
