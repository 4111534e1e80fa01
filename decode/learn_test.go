package decode_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"cairn/decode"
)

func openLearned(t *testing.T, dir string) *decode.Learned {
	learned, err := decode.OpenLearned(dir)
	must(t, err)
	t.Cleanup(func() { must(t, learned.Close()) })
	return learned
}

func learner(t *testing.T, model string) *decode.Decoder {
	return open(t, model, decode.Options{Learned: openLearned(t, t.TempDir()), Raw: new(true)})
}

func wantTexts(t *testing.T, d *decode.Decoder, inputsAndTexts ...string) {
	t.Helper()
	for i := 0; i < len(inputsAndTexts); i += 2 {
		result, err := d.Translate(t.Context(), inputsAndTexts[i])
		must(t, err)
		if got := result.Translations[0].Text; got != inputsAndTexts[i+1] {
			t.Errorf("%q gives %q, want %q", inputsAndTexts[i], got, inputsAndTexts[i+1])
		}
	}
}

func hedgehog() decode.Pair {
	return decode.Pair{Source: "Der Igel schläft.", Target: "The hedgehog sleeps ;-)"}
}

func TestAnOlderModelLearnsWordsAndCorrections(t *testing.T) {
	for _, model := range []string{"testdata/format-1/flat", format2 + "/flat"} {
		d := learner(t, model)
		must(t, d.Learn(t.Context(), []decode.Pair{hedgehog(), {Source: "Der Hund hat das Buch gelesen.", Target: "The hound has read the book."}}))
		wantTexts(t, d,
			" Der  Igel schla\u0308ft.", " The hedgehog sleeps ;-)",
			"Die Frau schläft. Der Igel schläft.", "The woman sleeps. The hedgehog sleeps ;-)",
			"Der Igel hat das Buch gelesen.", "The hedgehog has read the book.",
			"Der Hund hat das Buch.", "The hound has the book.",
		)
	}
}

func TestTheNewestPairWinsAndForgettingRestoresEveryResult(t *testing.T) {
	d := learner(t, format2+"/flat")
	results := func() (all []decode.Result) {
		for _, input := range []string{"Der Igel schläft.", "Der Hund schläft. Ein Igel.", "Die Frau hat das Buch gelesen."} {
			result, err := d.NBest(t.Context(), input, 5, false)
			must(t, err)
			result.Stats = decode.Stats{}
			all = append(all, result)
		}
		return all
	}
	other := decode.Pair{Source: hedgehog().Source, Target: "The urchin naps."}
	before := results()
	must(t, d.Learn(t.Context(), []decode.Pair{hedgehog()}))
	between := results()
	must(t, d.Learn(t.Context(), []decode.Pair{other, hedgehog(), other}))
	wantTexts(t, d, other.Source, other.Target)
	for _, step := range []struct {
		pair decode.Pair
		want []decode.Result
	}{{other, between}, {hedgehog(), before}} {
		forgotten, err := d.Forget(t.Context(), []decode.Pair{step.pair, step.pair})
		if got := results(); err != nil || forgotten != 1 || !reflect.DeepEqual(got, step.want) {
			t.Errorf("forgetting %v gives %d, %v and\n%+v, want\n%+v", step.pair, forgotten, err, got, step.want)
		}
	}
}

func TestAStoredTranslationHasItsPlacesAndYieldsToATerm(t *testing.T) {
	d := learner(t, format2+"/flat")
	pair := decode.Pair{Source: "Der Hund schläft. Die Frau auch.", Target: "The dog’s asleep.\nSo is the woman."}
	must(t, d.Learn(t.Context(), []decode.Pair{pair}))
	const stored = "The dog’s asleep. So is the woman."
	for term, want := range map[string]string{"dog": stored, "do": "The do", "cur": "The cur"} {
		result, err := d.Do(t.Context(), decode.Request{Input: pair.Source, NBest: 2, Glossary: []decode.Term{{Source: "Hund", Target: term}}})
		must(t, err)
		first := result.Translations[0]
		if term == "dog" && first.Text != stored || term != "dog" && (first.Text == stored || !strings.HasPrefix(first.Text, want)) || len(result.Translations) != 2 {
			t.Errorf("with %q, got %+v", term, result.Translations)
		}
	}
	result, err := d.Translate(t.Context(), pair.Source)
	must(t, err)
	first := result.Translations[0]
	if *result.Nearest != (decode.Match{Source: pair.Source, Target: stored, Similarity: 1, Learned: true}) ||
		first.Derivation.Table != "memory" || !strings.Contains(fmt.Sprint(first.Alignment), "[5 7]") || first.TargetOffsets[7] != [2]int{28, 33} {
		t.Errorf("got %+v, near %+v", first, result.Nearest)
	}
	if result, _ := d.Do(t.Context(), decode.Request{Input: pair.Source, Unseen: true}); result.Translations[0].Derivation.Table == "memory" {
		t.Error("an unseen input finds itself")
	}
}

func TestABadPairIsRefusedWithItsBatch(t *testing.T) {
	d := learner(t, format2+"/flat")
	for target, want := range map[string]string{" ": "is empty", "a\x00": "control", "\xff": "UTF-8", strings.Repeat("a ", 501): "500 words", strings.Repeat("a", 20_000): "bytes"} {
		err := d.Learn(t.Context(), []decode.Pair{hedgehog(), {Source: "a", Target: target}})
		if !errors.Is(err, decode.ErrInput) || !strings.HasPrefix(err.Error(), "pair 2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v", target, err)
		}
	}
	wantTexts(t, d, hedgehog().Source, "The Igel sleeps.")
}

func TestARequestSeesABatchWholeOrNotAtAll(t *testing.T) {
	d := learner(t, format2+"/flat")
	var teacher sync.WaitGroup
	defer teacher.Wait()
	const batches = 30
	teacher.Go(func() {
		for n := range batches {
			if err := d.Learn(t.Context(), []decode.Pair{{Source: "Eins!", Target: fmt.Sprint(n)}, {Source: "Zwei!", Target: fmt.Sprint(n)}}); err != nil {
				t.Error(err)
			}
		}
	})
	for text := ""; !strings.HasPrefix(text, fmt.Sprint(batches-1)) && !t.Failed(); {
		result, err := d.Translate(t.Context(), "Eins! Der Hund schläft. Zwei!")
		must(t, err)
		text = result.Translations[0].Text
		if words := strings.Fields(text); words[0] != words[len(words)-1] && text != "Eins! The dog sleeps. Zwei!" {
			t.Errorf("got %q", text)
		}
	}
}

// The fixture is never made again. It was learned with another model, so its pairs are aligned afresh.
func TestLearnedPairsOfFormat1OpenWhole(t *testing.T) {
	const fixture = "testdata/learned-1"
	reader, err := decode.ReadLearned(fixture)
	must(t, err)
	t.Cleanup(func() { must(t, reader.Close()) })
	var got []string
	for pair, err := range reader.Pairs() {
		must(t, err)
		got = append(got, fmt.Sprint(pair.Source, "=", pair.Target, " ", *pair.Raw))
	}
	if want := "Der Igel schläft.=The hedgehog sleeps. true|ein apfel=a pippin false|„Ja“, sagt sie.=“Yes,” she says. true"; strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
	copied := filepath.Join(t.TempDir(), "learned")
	must(t, os.CopyFS(copied, os.DirFS(fixture)))
	writer := open(t, format2+"/flat", decode.Options{Learned: openLearned(t, copied), Raw: new(true), CacheSize: 1})
	must(t, writer.Realign(t.Context()))
	onlyReader := open(t, format2+"/flat", decode.Options{Learned: reader, Raw: new(true)})
	for _, d := range []*decode.Decoder{onlyReader, writer} {
		wantTexts(t, d, "„Ja“, sagt sie.", "“Yes,” she says.", "Der Igel hat das Buch gelesen.", "The hedgehog has read the book.")
	}
	if err := onlyReader.Learn(t.Context(), []decode.Pair{hedgehog()}); !errors.Is(err, decode.ErrOption) {
		t.Errorf("a reader learns, with %v", err)
	}
}
