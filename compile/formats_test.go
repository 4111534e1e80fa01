package compile

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func gzipped(parts ...string) string {
	var buf bytes.Buffer
	for _, part := range parts {
		w := gzip.NewWriter(&buf)
		_, _ = io.WriteString(w, part)
		_ = w.Close()
	}
	return buf.String()
}

func joshua() files {
	return files{
		"lm":    arpa,
		"rules": "[X] ||| le ||| the ||| 1 0 Lex=2\n[X] ||| chat ||| cat ||| 0.5 2 ||| 0-0\n[X] ||| [X,1] noir ||| black [X,1] ||| 0 0\n",
		"config": "tm = thrax -owner pt -maxspan 10 -path rules\nfeature-function = LanguageModel -lm_order 2 -lm_file lm\n" +
			"feature-function = OOVPenalty\nlm_0 1\ntm_pt_0 1\ntm_pt_1 2\nLex 0.5\nOOVPenalty 1\n",
	}
}

func cdec() files {
	return files{
		"lm": arpa, "weights": "PhraseModel_0 1\nPhraseModel_2=2\nLex 0.5\nLanguageModel 1\nGlue -1\n",
		"rules":  "[X] ||| le ||| the ||| -1;Lex=2 0.5\n[X] ||| chat ||| cat ||| -0.5\n[X] ||| [X] noir ||| black [1] |||\n",
		"config": "formalism=scfg\ngrammar=rules\nweights=weights\nfeature_function=KLanguageModel lm\n",
	}
}

func travatar() files {
	return files{
		"lm": arpa, "glue": "x0:X @ S ||| x0:X @ S ||| \nx0:X x1:S @ S ||| x0:X x1:S @ S ||| glue=1\n",
		"rules":  `"le" @ X ||| "the" @ X ||| p=-1` + "\n" + `"chat" @ X ||| "cat" @ X ||| p=-2 ||| 1 1 1 ||| 0-0` + "\n",
		"config": "[tm_file]\nrules glue\n\n[lm_file]\nlm\n\n[tm_storage]\nfsm\n\n[in_format]\nword\n\n[weight_vals]\np=1\nlm=2\nglue=-0.5\n",
	}
}

// The score of "le chat" under moses(), worked out by hand.
const mosesScore = -2*math.Ln2 - 2*2*math.Ln2 + 4 - 0.5*1.75*math.Ln10

func TestScoresFollowEachToolkit(t *testing.T) {
	oldMoses := "[search-algorithm]\n3\n[ttable-file]\n6 0 0 2 rules\n6 0 0 1 glue\n[ttable-limit]\n20\n[lmodel-file]\n8 0 3 lm\n" +
		"[weight-t]\n1\n2\n0\n[weight-l]\n0.5\n[weight-w]\n-1\n[weight-d]\n0.3\n"
	oldJoshua := "tm = thrax pt 10 rules\nlm = kenlm 2 false false 100 lm\nweights_file = w\nlm_0 1\n"
	for name, c := range map[string]struct {
		files files
		text  string
		score float64
	}{
		"Moses":          {moses(), "the cat", mosesScore},
		"old Moses":      {moses().with("config", oldMoses), "the cat", -6*math.Ln2 + 4/math.Ln10 - 0.5*1.75},
		"Moses, no glue": {moses().edit("config", "PhraseDictionaryMemory name=TM1 num-features=1 path=glue\n", "").edit("config", "TM1= 0", "TranslationModel1= 0"), "the cat", mosesScore},
		"Moses factors, counts, sparse features and properties": {
			moses().edit("rules", "le [X] ||| the [X] ||| 0.5 1 ||| 0-0", "le|D [X]|||the|DT|x [X]|||0.5 1|||0-0|||4 8 2|||rev 2|||{{Counts 4 8 2}}").
				edit("config", "LM0= 0.5", "LM0= 0.5\nTM0_rev= 0.25"), "the cat", mosesScore + 0.5},
		"Moses, a zero score": {moses().edit("rules", "0.5 0.25", "0.5 0"), "the cat", mosesScore + 4*math.Ln2 - 200},
		"Moses, Hiero style": {moses().with("rules", "[X] ||| le ||| the ||| a=1 b=0\n[X] ||| chat ||| cat ||| a=0 b=2\n"),
			"the cat", mosesScore + 6*math.Ln2 - 5},
		"Moses, a deletion": {moses().edit("rules", "the [X] ||| 0.5 1 ||| 0-0", "[X] ||| 0.5 1 |||"), "cat", -6*math.Ln2 + 3 - 0.5*3*math.Ln10},
		"Moses, unknown-word labels": {
			moses().edit("rules", "chat [X]", "chien [X]").edit("config", "[feature]", "[unknown-lhs]\nlabels\n[feature]").
				edit("config", "path=lm", "path=lm oov-feature=1").edit("config", "LM0= 0.5", "LM0= 0 -3").with("labels", "X 0.25\nY 0.5\n"),
			"the chat", -3*math.Ln2 + 4 - 3},
		"Moses, dropping unknown words": {moses().edit("rules", "chat [X]", "chien [X]").edit("config", "[feature]", "[drop-unknown]\n1\n[feature]"),
			"the", -math.Ln2 - 100 + 3 - 0.5*1.75*math.Ln10},
		"Joshua":                  {joshua(), "the cat", -1.75 - 1.5 - 4 + 1},
		"old Joshua":              {joshua().with("config", oldJoshua, "w", "tm_pt_0 -1\ntm_pt_0 -1\nlm_0 5\n"), "the cat", -1.75 + 3},
		"Joshua, a shorter order": {joshua().edit("config", "-lm_order 2", "-lm_order 1"), "the cat", -3.5 - 4.5},
		"Joshua, marked copies": {joshua().edit("rules", "chat", "chien").edit("config", "lm_0 1", "mark_oovs=true\noov-list = X 0.5\nfeature-function = PhrasePenalty\nPhrasePenalty 7"),
			"the chat_OOV", -math.Ln2 + 7},
		"cdec": {cdec(), "the cat", -1.75 - 1.5 + 1 + 1 - 1},
		"cdec counters": {cdec().edit("config", "weights=", "feature_function=ArityPenalty\nfeature_function=SourceWordPenalty\nweights=").
			edit("weights", "Glue -1", "Arity_0 1\nArity_1 10\nArity_2 100\nSourceWordPenalty 1"), "the cat", -1.25 + 112 - 2*math.Log10E},
		"Travatar": {travatar(), "the cat", -3 - 3.5 - 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			if got := c.files.compile(t, Options{}).translate(t, "le chat"); got.Text != c.text || math.Abs(got.Score-c.score) > 1e-4 {
				t.Errorf("got %q with score %f and %v, want %q with %f", got.Text, got.Score, got.Features, c.text, c.score)
			}
		})
	}
}

func TestBareTablesAreDetectedAndGlued(t *testing.T) {
	ppdb := "[DT] ||| le ||| the ||| p(e|f)=0.1 PPDB2.0Score=NA ||| 0-0 ||| Equivalence\n[DT] ||| le ||| a ||| p(e|f)=9\n[NP/NN] ||| chat ||| cat ||| p(e|f)=0.2\n"
	for dialect, tables := range map[string][]string{
		"moses": {moses()["rules"]}, "joshua": {joshua()["rules"]}, "cdec": {cdec()["rules"]}, "travatar": {travatar()["rules"]}, "ppdb": {ppdb},
		"moses-phrase":       {"[sic] ||| [sic] ||| 1 1\nle ||| the ||| 0.5 0.5 ||| 0-0\nchat ||| cat ||| 0.5 0.5\n"},
		"moses with glue":    {moses()["rules"], moses()["glue"]},
		"travatar with glue": {travatar()["rules"], travatar()["glue"]},
	} {
		t.Run(dialect, func(t *testing.T) {
			f, inputs := files{"lm": arpa}, []string{"-"}
			if len(tables) > 1 {
				f, inputs = f.with("glue", tables[1]), append(inputs, "glue")
			}
			b := f.compile(t, Options{LMs: []string{"lm"}, Stdin: strings.NewReader(gzipped(tables[0]))}, inputs...)
			want := strings.TrimSpace(strings.Repeat("the cat ", 20))
			if got := b.translate(t, strings.Repeat("le chat ", 20)).Text; got != want || b.Dialect != strings.Fields(dialect)[0] {
				t.Errorf("got %q in the dialect %s", got, b.Dialect)
			}
		})
	}
}

func TestJoshuaOrCdec(t *testing.T) {
	f := files{"rules": "[X] ||| a ||| low ||| -1\n[X] ||| a ||| high ||| 1\n", "j": "tm_pt_0 1\nOOVPenalty 1\n", "c": "PhraseModel_0 1\n", "free": "tm_pt_0 -1\n"}
	for _, c := range []struct {
		opts          Options
		want, warning string
	}{{Options{Weights: "j"}, "low", ""}, {Options{Weights: "c"}, "high", ""}, {Options{Dialect: "cdec"}, "low", "untuned"}, {Options{}, "low", "--dialect cdec"},
		{Options{Weights: "free"}, "high", "no weight is given for [OOVPenalty WordPenalty tm_glue_0]"}} {
		if b := f.compile(t, c.opts, "rules"); b.translate(t, "a").Text != c.want || !strings.Contains(b.warnings, c.warning) {
			t.Errorf("%+v: want %s and the warning %q, got %q", c.opts, c.want, c.warning, b.warnings)
		}
	}
}

func TestOrdinaryFilesGiveTheSameModel(t *testing.T) {
	changes := map[string]func(string) string{
		"byte-order mark":  func(s string) string { return "\ufeff" + s },
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"no final newline": func(s string) string { return strings.TrimSuffix(s, "\n") },
		"blank lines":      strings.NewReplacer("\n", "\n \n\n").Replace,
		"spaces":           strings.NewReplacer(" ", "  ", "\n", " \n").Replace,
		"tabs":             strings.NewReplacer(" ", "\t").Replace,
		"spaces for tabs":  strings.NewReplacer("\t", " ").Replace,
		"gzip members":     func(s string) string { return gzipped(s[:len(s)/2], s[len(s)/2:]) },
		"numbers":          strings.NewReplacer(" 0.5", " .5", "0.25", "2.5E-1", "| 0 0", "| -0.0 0e+3").Replace,
		"UTF-16": func(s string) string {
			s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
			return s
		},
	}
	for toolkit, clean := range map[string]files{"moses": moses(), "joshua": joshua(), "cdec": cdec(), "travatar": travatar()} {
		want := clean.compile(t, Options{}).digest(t)
		for name, change := range changes {
			f := files{}
			for file, content := range clean {
				f[file] = change(content)
			}
			if b := f.compile(t, Options{}); b.err != nil || b.digest(t) != want {
				t.Errorf("%s with %s gives another model, or %v", toolkit, name, b.err)
			}
		}
		// The config is elsewhere, a path has spaces, and one file is only in the working directory.
		moved := files{"a dir/config": strings.NewReplacer("rules glue", "my rules\nglue", "rules", "my rules").Replace(clean["config"]), "a dir/my rules": clean["rules"]}
		moved["a dir/config"] = strings.ReplaceAll(moved["a dir/config"], "_my rules", "_rules")
		if b := moved.with("lm", clean["lm"], "glue", clean["glue"], "weights", clean["weights"]).compile(t, Options{}, "a dir/config"); b.err != nil || b.digest(t) != want {
			t.Errorf("%s with other paths gives another model, or %v", toolkit, b.err)
		}
	}
}

func TestBadInputNamesFileLineAndCause(t *testing.T) {
	m := moses()
	for want, f := range map[string]files{
		`rules:2: score 2 is "--", not a number (--skip-bad-rules`:            m.edit("rules", "0.25", "--"),
		`rules:2: score 2 is "0,25", which has a decimal comma`:               m.edit("rules", "0.25", "0,25"),
		"rules:2: score 2 is -0.25, but Moses scores are prob":                m.edit("rules", "0.25", "-0.25"),
		"rules:2: the rule has no scores":                                     m.edit("rules", "0.5 0.25", ""),
		"rules:2: the rule has 3 scores where 2 are expected":                 m.edit("rules", "0.25", "0.25 1"),
		"rules:2: the line has 2 of the 3":                                    m.edit("rules", "cat [X] ||| 0.5 0.25 ||| 0-0", "cat [X]"),
		"rules:3: the target gap at position 1 is not linked":                 m.edit("rules", "0-1 1-0", "1-0"),
		"rules:3: source gap 1 is not linked":                                 m.edit("rules", "black [X][X] [X] ||| 1 0.5 ||| 0-1", "black [X] ||| 1 0.5 |||"),
		"rules:4: source gap 1 is repeated":                                   m.edit("rules", "1-2 3-1", "0-2 3-1"),
		`rules:3: the alignment point "0-7" is not`:                           m.edit("rules", "0-1 1-0", "0-7"),
		"rules:3: [X] is not a gap":                                           m.edit("rules", "[X][X] noir", "[X] noir"),
		"rules:2: the line is not UTF-8 (--encoding":                          m.edit("rules", "chat", "ch\xe2t"),
		"rules:1: the line has a NUL byte: this is a binary file":             m.with("rules", "\x05\x00\x00\x00\x01"),
		"rules: the file is empty":                                            m.with("rules", "\n"),
		"the archive is truncated or damaged":                                 m.with("rules", gzipped(m["rules"])[:90]),
		"rules:2: a side has 1002 symbols":                                    m.edit("rules", "chat", strings.Repeat("chat ", 1001)),
		"glue: a directory, but neither a packed grammar":                     {"config": m["config"], "lm": arpa, "rules": m["rules"], "glue/probing_hash.dat": ""},
		"glue/Misc.dat: no such file":                                         {"config": m["config"], "lm": arpa, "rules": m["rules"], "glue/Source.dat": ""},
		"config:6: ProbingPT is a binary table":                               m.edit("config", "PhraseDictionaryMemory name=TM0", "ProbingPT name=TM0"),
		"config:5: the feature TargetBigramFeature is not supported (--ignor": m.edit("config", "WordPenalty\nPhrase", "TargetBigramFeature\nPhrase"),
		"config:8: none is neither beside the config nor":                     m.edit("config", "path=lm", "path=none"),
		"config:11: TM0 is given 1 weights but has 2":                         m.edit("config", "1 2", "1"),
		`config:13: the weight of LM0 is "0,5"`:                               m.edit("config", "0.5", "0,5"),
		"lm:3: the header declares 99999999999 2-grams but the":               m.edit("lm", "2=2", "2=99999999999"),
		`lm:14: the word "dog" is not among the unigrams`:                     m.edit("lm", "the cat", "the dog"),
		`lm:14: the n-gram "<s> the" is listed twice`:                         m.edit("lm", "the cat", "<s> the"),
		`lm:13: the file ends without \end\`:                                  m.edit("lm", "-0.25\tthe cat\n\n\\end\\\n", ""),
		`lm: no \data\ line`:                                                  m.with("lm", "IRSTLM blmt 3"),
		"rules:3: the target's [X,2] is not linked":                           joshua().edit("rules", "black [X,1]", "black [X,2]"),
		"rules:3: source gap 1 is repeated":                                   joshua().edit("rules", "black [X,1]", "[X,1] [X,1]"),
		"config:3: the feature function TargetBigram is not":                  joshua().edit("config", "= OOVPenalty", "= TargetBigram"),
		`config:1: maxspan is "ten"`:                                          joshua().edit("config", "10", "ten"),
		"config:1: the formalism fst is not supported":                        cdec().edit("config", "scfg", "fst"),
		`weights:5: "Glue" is not a weight`:                                   cdec().edit("weights", "Glue -1", "Glue"),
		"no rule has the goal label T":                                        travatar().edit("config", "[lm_file]", "[root_symbol]\nT\n[lm_file]"),
		"rules:1: the is neither a quoted word nor a gap":                     travatar().edit("rules", `"the"`, "the"),
		"config:7: another feature is already called TM0":                     m.edit("config", "name=TM1", "name=TM0"),
		"config:8: the argument factr is not supported":                       m.edit("config", "path=lm", "factr=1 path=lm"),
		"lm:1: this is one of IRSTLM's own formats":                           m.with("lm", "iARPA\n"+arpa),
		"config:1: no line has three fields":                                  {"config": "hello\n"},
	} {
		if b := f.compile(t, Options{}); b.err == nil || !strings.Contains(b.err.Error(), want) {
			t.Errorf("got %v\nwant %s", b.err, want)
		}
	}
}

func TestFlagsThatGoOn(t *testing.T) {
	f := moses().edit("config", "WordPenalty\nPhrase", "WordPenalty\nTargetBigramFeature\nPhrase").edit("config", "LM0= 0.5", "LM0= 0.5\nTypo= 1").
		edit("rules", "1 0.5 |||", "1 |||").edit("rules", "0.1 0.1", "x y").edit("rules", "chat", "ch\xe2t")
	b := f.compile(t, Options{IgnoreUnsupported: true, SkipBadRules: true, Encoding: "latin1"})
	if got := b.translate(t, "le chât").Text; got != "the cat" || b.Read != 7 || b.Kept != 5 || b.Dropped[0] != (Drop{"malformed", 2}) {
		t.Errorf("got %q and %+v", got, b.Summary)
	}
	for _, want := range []string{"config:6: going on without the feature TargetBigramFeature", "rules:3: the rule has 1 scores", "config:15: no rule or feature function has the feature Typo"} {
		if !strings.Contains(b.warnings, want) {
			t.Errorf("the warnings lack %q:\n%s", want, b.warnings)
		}
	}
}

func TestARuleCutShortIsPointedOut(t *testing.T) {
	f := joshua()
	if b := f.with("rules", f["rules"]+"[X] ||| chien ||| do").compile(t, Options{}); !strings.Contains(b.warnings, "rules:4: this rule, and 0 more, do not have the table's usual 2") {
		t.Errorf("got %v and the warnings %q", b.err, b.warnings)
	}
}

func TestRulesThatResembleGlueAreNotTakenForIt(t *testing.T) {
	f := files{
		"phrases": "a ||| A ||| 0.5\n<s> a ||| <s> A ||| 0.5\n", "x": "[X] ||| a ||| A ||| f=1\n", "s": "[S] ||| b c ||| B ||| f=1\n",
		"one-label": moses()["rules"] + strings.ReplaceAll(moses()["glue"], "[S]", "[X]"),
	}
	for _, b := range []built{f.compile(t, Options{}, "phrases"), f.compile(t, Options{Dialect: "cdec"}, "x", "s")} {
		if got := b.translate(t, "a a").Text; got != "A A" {
			t.Errorf("%s: got %q", b.Dialect, got)
		}
	}
	b := f.edit("one-label", "| 1 |", "| 1 1 |").edit("one-label", "2.718", "1 1").compile(t, Options{MaxScope: new(2)}, "one-label")
	if got := b.translate(t, "le chat").Text; got != "the cat" || b.Kept != 6 {
		t.Errorf("got %q and %+v", got, b.Summary)
	}
}
