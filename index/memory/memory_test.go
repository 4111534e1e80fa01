package memory

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cairn/index/links"
)

func TestGramsDoNotDependOnHowASourceIsCut(t *testing.T) {
	for _, same := range [][2]string{{"L'été, déjà!", "l' e\u0301te\u0301 , déjà !"}, {"E-Mail", "e @-@ mail"}, {"打开PDF文件", "打 开 pdf 文 件"}} {
		if !slices.Equal(Grams(same[0]), Grams(same[1])) {
			t.Errorf("%q differ", same)
		}
	}
	if got := Grams("a b a"); len(got) != 6 || Grams("...") != nil {
		t.Errorf("got %d grams", len(got))
	}
}

// Stores on disk depend on these values.
func TestHashesNeverChange(t *testing.T) {
	if got := fmt.Sprintf("%x %x %x", Grams("Ja"), SourceHash(" Ja  gut"), WordHash("Ja")); got != "[164786d0264fd1a8 58d806843472e73a a1a558702d8c6c15] 948a5183585b9fd2 5fc6848b164a127" {
		t.Errorf("got %s", got)
	}
}

// dictionary has one translation for each source word.
type dictionary map[string]string

func (d dictionary) Translations(source string) []Translation {
	if d[source] == "" {
		return nil
	}
	return []Translation{{Target: uint32(WordHash(d[source])), Costs: [2]Cost{1, 1}}}
}

func TestNewWordsAreLinkedByWhatIsLeftOver(t *testing.T) {
	known := dictionary{"der": "the", "hund": "dog", "hat": "has", "gesehen": "seen", "den": "a"}
	for pair, want := range map[[2]string]string{
		{"der hund hat den igel gesehen", "the dog has seen a hedgehog"}: "[[0 0] [1 1] [2 2] [5 3] [3 4] [4 5]]",
		{"der hund hat", "the hound has"}:                                "[[0 0] [1 1] [2 2]]",
		{"der igel Berlin hat", "the Berlin hedgehog has"}:               "[[0 0] [2 1] [1 2] [3 3]]",
	} {
		p := &Pair{Words: [2][]string{strings.Fields(pair[0]), strings.Fields(pair[1])}}
		p.Align(known)
		if got := fmt.Sprint(p.Links); got != want {
			t.Errorf("%q gets %s", pair, got)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	valid := &Pair{
		Typed: [2]string{"Ja, gut", "fine"}, IsRaw: [2]bool{true, false}, Words: [2][]string{{"ja", ",", "gut"}, {"fine"}},
		Links: []links.Link{{2, 0}, {0, 0}}, Costs: [2][]Cost{{1, 2, 3}, {4}}, Count: 300,
	}
	if got, err := Unpack(valid.AppendTo(nil)); !reflect.DeepEqual(got, valid) {
		f.Fatalf("got %+v, %v", got, err)
	}
	f.Add(valid.AppendTo(nil))
	f.Fuzz(func(t *testing.T, packed []byte) {
		p, err := Unpack(packed)
		if err != nil {
			return
		}
		var hiero links.Hiero
		hiero.MaxSpan = 5
		hiero.Phrases(p.Lengths(), p.Links) // which fails at a link that is out of range
		if again, err := Unpack(p.AppendTo(nil)); err != nil || !slices.Equal(again.Links, p.Links) {
			t.Errorf("%+v comes back as %+v, %v", p, again, err)
		}
	})
}
