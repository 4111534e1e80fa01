package compile

import (
	"math"
	"slices"
	"strings"
	"testing"

	"cairn/decode"
)

func featureOf(t decode.Translation, name string) float64 {
	return t.Features[slices.IndexFunc(t.Features, func(f decode.Feature) bool { return f.Name == name })].Values[0]
}

func TestUnknownWordsScoreAsInTheConfigsLibrary(t *testing.T) {
	closed := strings.NewReplacer("-2\t<unk>\n", "", "ngram 1=5", "ngram 1=4").Replace(arpa)
	withLM := func(line string) files {
		return moses().edit("config", "KENLM name=LM0 path=lm", line+" name=LM0 path=lm")
	}
	old := moses().with("config", "[search-algorithm]\n3\n[ttable-file]\n6 0 0 2 rules\n6 0 0 1 glue\n[lmodel-file]\n1 0 2 lm\n[lmodel-dub]\n105\n")
	berkeley := files{"lm": closed, "rules": "[X] ||| le ||| the ||| 0\n",
		"config": "tm = thrax pt 5 rules\nlm = berkeleylm 2 false false 100 lm\nfeature-function = OOVPenalty\nlm_0 1\nOOVPenalty 1\n"}
	// In "<s> the x </s>", the known words have -0.5 and -1, and "the" has the back-off -0.25.
	for name, c := range map[string]struct {
		files   files
		unknown float64 // in log10
	}{
		"KenLM":              {withLM("KENLM"), -2.25},
		"KenLM, no <unk>":    {withLM("KENLM").with("lm", closed), -100.25},
		"SRILM":              {withLM("SRILM"), -2.25},
		"SRILM, no <unk>":    {withLM("SRILM").with("lm", closed), -100 / math.Ln10},
		"SRILM, <unk> at 0":  {withLM("SRILM").edit("lm", "-2\t<unk>", "-99\t<unk>"), -100 / math.Ln10},
		"IRSTLM":             {withLM("IRSTLM"), -2.25},
		"IRSTLM, dub":        {withLM("IRSTLM dub=1005"), -5.25},
		"IRSTLM, a bigram":   {withLM("IRSTLM dub=1005").edit("lm", "the cat", "the <unk>"), -3.25},
		"IRSTLM, no <unk>":   {withLM("IRSTLM dub=1005").with("lm", closed), -7.25},
		"IRSTLM, old config": {old, -4.25},
		"BerkeleyLM":         {berkeley, -100},
	} {
		got := c.files.compile(t, Options{}).translate(t, "le x")
		lm := got.Features[0].Values[0]
		if got.Features[0].Name == "LM0" {
			lm /= math.Ln10
		}
		if got.Text != "the x" || math.Abs(lm+1.5-c.unknown) > 1e-4 {
			t.Errorf("%s: %q has %g, not %g", name, got.Text, lm+1.5, c.unknown)
		}
	}
}

func TestJoshuasFunctionsShadowTheRulesFeatures(t *testing.T) {
	b := files{
		"rules":  "[X] ||| a ||| b ||| PhrasePenalty=1 WordPenalty=7\n",
		"config": "tm = thrax pt 5 rules\nfeature-function = PhrasePenalty\nfeature-function = OOVPenalty\nPhrasePenalty 1\nOOVPenalty 1\n",
	}.compile(t, Options{})
	if got := b.translate(t, "a"); featureOf(got, "PhrasePenalty") != 1 || featureOf(got, "WordPenalty") != 7 || !strings.Contains(b.warnings, "left out") {
		t.Errorf("got %v and the warnings %s", got.Features, b.warnings)
	}
}

func TestBareTablesPreferLowCostsAndKnownWords(t *testing.T) {
	for _, cost := range []string{"EgivenFCoherent", "MaxLexFgivenE", "p(e|f)", "p(e|f,LHS)", "Lex(f|e)", "SourcePhraseGivenTarget"} {
		rules := "[X] ||| a ||| good ||| " + cost + "=0.1 CountEF=1\n[X] ||| a ||| bad ||| " + cost + "=0.9 CountEF=5\n"
		if got := (files{"rules": rules}).compile(t, Options{}, "rules").translate(t, "a"); got.Text != "good" {
			t.Errorf("%s is rewarded", cost)
		}
	}
	if b := (files{"rules": "[X] ||| a ||| b ||| mine=1\n"}).compile(t, Options{}, "rules"); !strings.Contains(b.warnings, "[mine] get the weight 1") {
		t.Errorf("the warnings are %s", b.warnings)
	}
	hiero := "[JJ] ||| big ||| large ||| c=1\n[NP] ||| sea boat ||| ship ||| c=1\n"
	for dialect, rules := range map[string]string{
		"ppdb": hiero, "joshua": hiero, "cdec": hiero,
		"travatar": `"big" @ JJ ||| "large" @ JJ ||| c=1` + "\n" + `"sea" "boat" @ NP ||| "ship" @ NP ||| c=0.5` + "\n",
	} {
		b := files{"rules": rules, "weights": "c -1\n"}.compile(t, Options{Dialect: dialect, Weights: "weights"}, "rules")
		if got := b.translate(t, "a big sea boat"); got.Text != "a large ship" {
			t.Errorf("%s gives %q", dialect, got.Text)
		}
	}
}

func travatarWith(rules, settings string) files {
	return files{"rules": rules, "config": "[tm_file]\nrules\n\n[weight_vals]\nf=1\nunk=10\n\n" + settings}
}

// Each setting is honoured, or changes no score, or is refused by name.
func TestSettings(t *testing.T) {
	const hieroRules = `"a" @ S ||| "A" @ S ||| f=1` + "\n" + `"b" @ X ||| "B" @ X ||| f=1` + "\n" + `x0:S x1:X @ S ||| x0:S x1:X @ S ||| f=1` + "\n"
	const treeRules = `N ( "a" ) ||| "A" ||| f=1` + "\n" + `X ( "b" ) ||| "B" ||| f=1` + "\n"
	adding := func(f files, lines string) files { return f.with("config", f["config"]+"\n"+lines+"\n") }
	ownTable := "[feature]\nPhraseDictionaryMemory name=Own num-features=1 path=own\n[weight]\nOwn= 1"
	for _, c := range []struct {
		name        string
		files       files
		input, want string // want is "" for a refusal
		message     string // a part of the error or of a warning
	}{
		{"reports", adding(moses(), "[output-search-graph]\nfile\n[time-out]\n5\n[max-words]\n600"), "le chat", "the cat", ""},
		{"segments", moses(), `<seg id="7"> le chat </seg>`, "the cat", ""},
		{"ignored XML", adding(moses(), "[xml-input]\nignore"), `le <n translation="dog">chat</n>`, "the cat", ""},
		{"XML options", adding(moses(), "[xml-input]\nexclusive"), `le <n translation="dog">chien</n>`, "the dog", ""},
		{"placeholders", adding(moses(), "[placeholder-factor]\n0"), "", "", "[placeholder-factor]"},
		{"the tuner's scope", adding(moses(), "[max-scope]\n0"), "chat noir", "cat noir", ""},
		{"the tuner's switch", adding(moses(), "[mbr]\ntrue\n[-ignore-unsupported]"), "le", "the", "without [mbr]"},
		{"old phrase-based", moses().with("config", "[ttable-file]\n0 0 0 2 rules\n[weight-d]\n0.3\n"), "", "", "config:3: phrase-based"},
		{"an empty table", adding(moses(), ownTable).with("own", ""), "le chat", "the cat", "own: the file is empty"},
		{"nothing but glue", moses().with("rules", "\n"), "", "", "rules: the file is empty"},
		{"maxlen", adding(joshua(), "maxlen = 1"), "le chat ||| ||| a reference", "the cat", "maxlen is ignored"},
		{"cdec's reports", adding(cdec(), "extract_rules=dir\ngraphviz=true\nadd_extra_pass_through_features=0"), "le chat", "the cat", ""},
		{"cdec's passes", adding(cdec(), "weights2=w"), "", "", "weights2"},
		{"leaves", travatarWith(hieroRules, "[in_format]\npenn\n"), "(S (N a) (N b))", "A B", ""},
		{"all_unk, Hiero", travatarWith(hieroRules, "[all_unk]\ntrue\n"), "a b", "A B", "[all_unk] has no effect"},
		{"all_unk, trees", travatarWith(treeRules, "[all_unk]\ntrue\n"), "(N a)", "a", ""},
		{"deleting, Hiero", travatarWith(hieroRules, "[delete_unknown]\ntrue\n"), "a c", "A", ""},
		{"deleting, trees", travatarWith(treeRules, "[delete_unknown]\ntrue\n"), "(S (N a) (N c))", "A c", "[delete_unknown] has no effect"},
		{"two tree tables", travatarWith(treeRules, "[tm_file]\nrules\n"), "(N a)", "A", "only the first"},
		{"words as trees", travatarWith(treeRules, "[in_format]\nword\n[buffer]\ntrue\n"), "a b", "a B", ""},
		{"online tuning", travatarWith(treeRules, "[tune_update]\nperceptron\n"), "", "", "[tune_update]"},
	} {
		b := c.files.compile(t, Options{})
		messages := b.warnings
		if b.err != nil {
			messages = b.err.Error()
		}
		if (b.err != nil) != (c.want == "") || !strings.Contains(messages, c.message) {
			t.Errorf("%s: got %v and the warnings %s", c.name, b.err, b.warnings)
		} else if b.err == nil && b.translate(t, c.input).Text != c.want {
			t.Errorf("%s: got %q", c.name, b.translate(t, c.input).Text)
		}
	}
}

func TestOrdinaryTablesThatLookOtherwise(t *testing.T) {
	b := files{"empty": "", "rules": "x = y ||| z ||| 0.5\na ||| b ||| 0.5\n"}.compile(t, Options{}, "empty", "rules")
	if got := b.translate(t, "x = y"); got.Text != "z" {
		t.Errorf("got %q", got.Text)
	}
	if got := moses().edit("lm", "cat", "c\vat").compile(t, Options{}).translate(t, "le"); got.Text != "the" {
		t.Errorf("with a vertical tab in a word of the language model, got %q", got.Text)
	}
}

func TestCdecsArityPenaltyHasItsLimit(t *testing.T) {
	f := cdec().with("weights", "Arity_0 1\nArity_1 1\nArity_12 1\nArity_51 1\n")
	for argument, want := range map[string]string{"": "Arity_12", " 0": "Arity_0"} {
		got := f.with("config", f["config"]+"feature_function=ArityPenalty"+argument+"\n").compile(t, Options{}).translate(t, "le")
		highest := ""
		for _, feature := range got.Features {
			if strings.HasPrefix(feature.Name, "Arity_") {
				highest = feature.Name
			}
		}
		if highest != want {
			t.Errorf("ArityPenalty%s goes up to %s, not %s", argument, highest, want)
		}
	}
}
