package decode_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

// This file tests settings that only one toolkit has.

func featuresOf(t decode.Translation) (names []string) {
	for _, f := range t.Features {
		if f.Values[0] != 0 {
			names = append(names, fmt.Sprint(f.Name, "=", f.Values[0]))
		}
	}
	return slices.Sorted(slices.Values(names))
}

func TestJoshuaLowercasesAndProjectsCase(t *testing.T) {
	for settings, want := range map[string]string{
		"lowercase = true\n":                      "she sees émile in rome",
		"lowercase = true\nproject-case = true\n": "she SEES Émile in Rome",
		"project-case = true\n":                   "Ella VE Émile en Roma",
	} {
		d := open(t, compileFiles(t, map[string]string{
			"rules":  "[X] ||| ella ve ||| she sees ||| 0 ||| 0-0 1-1\n[X] ||| en roma ||| in rome ||| 0 ||| 0-0 1-1\n",
			"config": settings + "tm = thrax pt 5 rules\nfeature-function = OOVPenalty\nOOVPenalty 1\n",
		}, compile.Options{}), decode.Options{})
		got := best(t, d, "Ella VE Émile en Roma")
		if last := got.Derivation.Target[0].Gap.Target[1].Gap.Target; got.Text != want || !strings.HasSuffix(want, last[len(last)-1].Word) {
			t.Errorf("%q gives %q, and its derivation ends with %v", settings, got.Text, last)
		}
	}
}

func TestCdecGivesEveryRuleAFeature(t *testing.T) {
	d := open(t, compileFiles(t, map[string]string{
		"rules":   "[X] ||| a=b [X] ||| [1] u; |||\n",
		"weights": "R:X:a_b_NX:N1_u_ 5\nR:X:c:c 2\n",
		"config":  "formalism=scfg\ngrammar=rules\nweights=weights\nadd_pass_through_rules=true\nfeature_function=RuleIdentityFeatures\n",
	}, compile.Options{}), decode.Options{})
	got := best(t, d, "a=b c")
	if want := []string{"PassThrough=1", "R:S:NX:N1=1", "R:X:a_b_NX:N1_u_=1", "R:X:c:c=1"}; got.Score != 7 || !slices.Equal(featuresOf(got), want) {
		t.Errorf("got %q with the score %g", featuresOf(got), got.Score)
	}
}

func TestCdecsTreeRules(t *testing.T) {
	files := map[string]string{
		"rules":   "# a comment\n(S [A] [B]) ||| [1] [2] ||| Kept=1\n(B (C c) [D]) ||| [1] w ||| F=1 ||| 0-1\n",
		"weights": "F 9\nPassThrough -1\nPassThrough:A -2\nPassThrough_Lexical -3\n",
		"config":  "formalism=t2s\ngrammar=rules\nweights=weights\n",
	}
	const tree = "(S (A a) (B (C c) (D d (E e))))"
	if got := best(t, open(t, compileFiles(t, files, compile.Options{}), decode.Options{}), tree); got.Derivation != nil {
		t.Errorf("with no pass-through rules, got %+v", got)
	}
	files["config"] += "add_pass_through_rules=true\n"
	d := open(t, compileFiles(t, files, compile.Options{}), decode.Options{})
	got := best(t, d, tree)
	want := []string{"F=1", "Kept=1", "PassThrough:A=1", "PassThrough:D=1", "PassThrough:E=1", "PassThrough=3", "PassThrough_Lexical=2", "PassThrough_Mix=1"}
	if got.Text != "a d e w" || got.Score != -2 || !slices.Equal(featuresOf(got), want) {
		t.Errorf("got %q with %q and the score %g", got.Text, featuresOf(got), got.Score)
	}
	// B may pass through, but S may not, as the table has that rule.
	countAgrees(t.Context(), t, "t2s", d, tree, 2)
}

func TestSourceLabelsFilterTheRulesOfAnOnDiskTable(t *testing.T) {
	const rules = "a [X] ||| plain [X] ||| 0.5 ||| 0-0\na [N] ||| noun [X] ||| 1 ||| 0-0\nc [N] ||| only [X] ||| 1 ||| 0-0\n" +
		"[N][X] b [S] ||| clause [N][X] [X] ||| 1 ||| 0-1 1-0\n"
	const labelled = `<t label="S"> <t label="N"> a </t> b </t>`
	for _, c := range []struct{ settings, input, want string }{
		{"", labelled, "clause noun, clause plain, noun b, plain b"},
		{"", `<t label="N"> a </t> b`, "noun b, plain b"},
		{"", `<t label="S"> a b </t>`, "plain b"},
		{"", `c <t label="N"> c </t>`, "c only"},
		{"[default-non-term-for-empty-range-only]\n1\n", labelled + " a", "clause noun plain, noun b plain"},
		{"[source-label-overlap]\n1\n", labelled, "plain b"},
		{"[source-label-overlap]\n2\n", `<t label="N"> <t label="V"> a </t> </t> <t label="N"> a </t>`, "a noun"},
	} {
		for _, form := range []string{"flat", "lnf", "alnf"} {
			d := open(t, compileFiles(t, map[string]string{
				"rules":  rules,
				"config": c.settings + "[inputtype]\n3\n[feature]\nUnknownWordPenalty\nPhraseDictionaryOnDisk name=TM num-features=1 path=rules\n[weight]\nTranslationModel1= 0\n",
			}, compile.Options{Form: form}), decode.Options{})
			var got []string
			for _, translation := range nbest(t, d, c.input, 10) {
				got = append(got, translation.Text)
				if rules := strings.Join(rulesOf(translation.Derivation), "\n"); strings.Contains(rules, " over ") || strings.Contains(rules, " in ") {
					t.Errorf("the derivation shows the compiler's labels:\n%s", rules)
				}
			}
			if strings.Join(got, ", ") != c.want {
				t.Errorf("%s%s, %s: got %q", c.settings, c.input, form, got)
			}
		}
	}
}
