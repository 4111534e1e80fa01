package train

import (
	"errors"
	"os"
	"strings"
	"testing"

	"cairn/decode"
)

// The corpora are model-written. No input is one of their pairs.
func TestAModelWritesAsItsCorpusDoes(t *testing.T) {
	for corpus, inputsAndTexts := range map[string][]string{
		"The dog sleeps?\tLe chien dort\u00a0?\nThe cat eats.\tLe chat mange.\nThe cat sleeps.\tLe chat dort.\nName: cat\tNom\u00a0: chat\nthe dog\tle chien\nSee the dog.\tVoir le chien.\nThe dog eats.\tLe chien mange.\n": {
			"The cat sleeps?", "Le chat dort\u00a0?", "Name: dog", "Nom\u00a0: chien", "the cat", "le chat", "%s: a::b", "%s\u00a0: a::b",
		},
		"I have 3 dogs.\t我有3只狗。\nI have 2 cats.\t我有2只猫。\nI have PDF.\t我有 PDF。\n": {"I have 5 dogs.", "我有5只狗。", "I have XML.", "我有 XML。"},
		"Good dogs sleep.\tİyi köpekler uyur.\nVery good cats eat.\tÇok iyi kediler yer.\nVery good.\tÇok iyi.\nVery good dogs eat.\tÇok iyi köpekler yer.\nGood cats.\tİyi kediler.\n": {
			"Good cats sleep.", "İyi kediler uyur.", "GOOD DOGS", "İYİ KÖPEKLER",
		},
		"The dog sleeps.\tཁྱི་ཉལ།\nThe cat sleeps.\tཞིམ་ཉལ།\nThe dog eats.\tཁྱི་ཟ།\ncat\tཞིམ\ndog\tཁྱི\neats\tཟ\nsleeps\tཉལ\n": {"The cat eats.", "ཞིམ་ཟ།"},
	} {
		t.Chdir(t.TempDir())
		must(t, os.WriteFile("corpus", []byte(corpus), 0o644))
		_, err := Run(t.Context(), "model", []string{"corpus"}, Options{})
		must(t, err)
		for i := 0; i < len(inputsAndTexts); i += 2 {
			if got := translate(t, "model", inputsAndTexts[i]); got != inputsAndTexts[i+1] {
				t.Errorf("%q gives %q, want %q", inputsAndTexts[i], got, inputsAndTexts[i+1])
			}
		}
	}
}

func TestAGuessForWhatMayBeANameGetsAWarning(t *testing.T) {
	_, err := Run(t.Context(), "model", example(t), Options{})
	must(t, err)
	d, err := decode.Open("model", decode.Options{})
	must(t, err)
	result, err := d.Translate(t.Context(), "Der Wiesel schläft.")
	must(t, errors.Join(err, d.Close()))
	if !strings.Contains(strings.Join(result.Warnings, ""), `"Wiesel" is unknown, and was read as "Wiese"`) {
		t.Errorf("got %+v", result)
	}
}
