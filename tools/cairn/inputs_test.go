package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const twoPaths = "((('ein',-1,1),),(('hund',-1,1),('apfel',-9,1),),)\n"

func TestLatticesNameTheirPathAndSpareTheOtherLines(t *testing.T) {
	workspace(t)
	r := cairn(t, "((('ein',0,0),),)\n"+twoPaths+"((('ein',0,2),),)\n((('hund',0,1),),)\n", "decode", "--input", "lattice", "--format", "json", "model")
	contains(t, r.err, "standard input:1: ", "standard input:3: ")
	contains(t, r.out, `"text":"dog"`, `"source":["ein","`)
	if r.status != 1 || strings.Count(r.out, "\n") != 4 {
		t.Errorf("got %+v", r)
	}
	contains(t, ok(t, twoPaths, "decode", "--input", "lattice", "--format", "svg", "model"), ">ein<")
	if r := cairn(t, twoPaths, "decode", "--input", "lattice", "--max-arcs", "2", "model"); r.status != 1 || !strings.Contains(r.err, "--max-arcs") {
		t.Errorf("got %+v", r)
	}
}

func TestAFilterKeepsTheRulesOfEveryPath(t *testing.T) {
	workspace(t)
	write(t, "lattices", twoPaths)
	ok(t, "", "compile", "--filter", "lattices", "-o", "filtered", "de-en/moses.ini")
	nbest := func(model string) string {
		return ok(t, twoPaths, "decode", "--input", "lattice", "--nbest", "20", model)
	}
	contains(t, nbest("filtered"), "dog", "apple", nbest("model"))
}

func TestForestErrorsNameTheirLineAndSpareTheOtherForests(t *testing.T) {
	workspace(t)
	ok(t, "", "compile", "-o", "trees", "bush-sharon/travatar.ini")
	const good = "sentence 1 :\nBùshí\nNP[0,0] => Bùshí ||| -1\n\n"
	const cyclic = "sentence 2 :\nBùshí\nNP[0,0] => VP[0,0] ||| 0\nVP[0,0] => NP[0,0] ||| 0\n\n"
	r := cairn(t, good+cyclic+strings.Replace(good, "-1", "x", 1)+good, "decode", "--input", "forest", "trees")
	contains(t, r.err, "cycle", "input:12: ")
	if r.status != 1 || r.out != "Bush\n\n\nBush\n" {
		t.Errorf("got %+v", r)
	}
}

func TestForcedTargetsAndGlossaries(t *testing.T) {
	workspace(t)
	r := cairn(t, "bank ||| bench\nbank ||| dog\nbank ||| bank\n", "decode", "--forced", "model")
	contains(t, r.err, "standard input:2: ")
	if r.status != 1 || r.out != "bench\n\nbank\n" {
		t.Errorf("got %+v", r)
	}
	contains(t, cairn(t, " ||| bench\n", "decode", "--forced", "model").err, "a target but no source")
	write(t, "terms", "das buch\tthe manual\n")
	if got := ok(t, "die frau hat das buch gelesen .\n", "decode", "--glossary", "terms", "model"); got != "the woman has read the manual .\n" {
		t.Errorf("got %q", got)
	}
	write(t, "terms", "hund\thound\nbuch book\n")
	contains(t, cairn(t, "hund\n", "decode", "--glossary", "terms", "model").err, "terms:2: the line has no tab")
}

func TestABinaryTableIsPrunedInspectedAndCompiled(t *testing.T) {
	table, err := filepath.Abs("../../compile/internal/toolkit/testdata/ondisk")
	must(t, err)
	t.Chdir(t.TempDir())
	ok(t, "", "prune", "--max-scope", "1", "-o", "pruned", table)
	if got := read(t, "pruned"); strings.Count(got, "\n") != 5 || strings.Contains(got, " de ") {
		t.Errorf("got\n%s", got)
	}
	contains(t, ok(t, "", "inspect", table), "moses")
	ok(t, "", "compile", "-o", "model", table)
	if got := ok(t, "été\n", "decode", "model"); got != "summer\n" {
		t.Errorf("got %q", got)
	}
}

func TestADumpKeepsWhatTheInputNeeds(t *testing.T) {
	const mosesStart = "[search-algorithm]\n3\n[inputtype]\n3\n[feature]\nUnknownWordPenalty\n"
	for _, c := range []struct{ config, rules, weights, input, want string }{
		{"cdec.ini:formalism=t2s\ngrammar=rules\nweights=weights\nadd_pass_through_rules=true\n",
			"(S (A a) [B]) ||| [1] x ||| F=1\n", "F 2\n", "(S (A a) (B b))", "b x"},
		{"cdec.ini:formalism=scfg\ngrammar=rules\nweights=weights\nfeature_function=RuleIdentityFeatures\n",
			"[X] ||| a ||| x |||\n[X] ||| b ||| y |||\n", "LatticeCost_0 1\nR:X:b:y 3\n", "((('a',-1,1),('b',-2,1),),)", "y"},
		{"joshua.config:tm = thrax pt 5 rules\nlattice-decoding = true\nlowercase = true\nfeature-function = SourcePath\nSourcePath 2\ntm_pt_0 1\n",
			"[X] ||| a ||| x ||| -1\n[X] ||| b ||| y ||| -1\n", "", "((('A',-2,1),('B',-1,1),),)", "y"},
		{"moses.ini:" + mosesStart + "PhraseDictionaryOnDisk name=TM num-features=1 path=rules\n[weight]\nTM= 1\n",
			"a [X] ||| x [X] ||| 0.5 ||| 0-0\na [N] ||| n [X] ||| 1 ||| 0-0\n", "", `a <t label="N"> a </t>`, "x n"},
		{"travatar.ini:[tm_file]\nrules\n[tm_storage]\ncfg\n[in_format]\nword\n[weight_vals]\nf=1\n",
			`"a" @ S ||| "x" @ S ||| f=1` + "\n", "", "a", "x"},
		{"travatar.ini:[tm_file]\nrules\n[in_format]\negret\n[binarize]\nrightrp\n[weight_vals]\nf=1\nparse=1\n",
			`A ( "a" ) ||| "x" ||| f=1` + "\n", "", "sentence 1 :\na\nA[0,0] => a ||| 0\n", "x"},
	} {
		t.Chdir(t.TempDir())
		name, config, _ := strings.Cut(c.config, ":")
		write(t, name, config)
		write(t, "rules", c.rules)
		write(t, "weights", c.weights)
		ok(t, "", "compile", "-o", "model", name)
		ok(t, "", "dump", "-o", "system", "model")
		must(t, os.Remove("rules"))
		ok(t, "", "compile", "-o", "again", "system/"+name)
		// A dump adds the toolkit's usual features, with no weight.
		scored := func(model string) string {
			list := ok(t, c.input+"\n", "decode", "--nbest", "5", model)
			return regexp.MustCompile(`\|\|\| [^|]*=[^|]*`).ReplaceAllString(list, "")
		}
		first := scored("model")
		if again := scored("again"); !strings.HasPrefix(first, "0 ||| "+c.want+" |||") || again != first {
			t.Errorf("%s\ngives\n%s\nand its dump\n%s", config, first, again)
		}
	}
}

func TestASentencesOwnRulesAreReadFromItsFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("folder", 0o755))
	write(t, "folder/grammar.0", "[X] ||| a ||| first ||| p=1\n")
	write(t, "folder/grammar.1", "[X] ||| a ||| second ||| p=1\n")
	write(t, "moses.ini", "[search-algorithm]\n3\n[feature]\nUnknownWordPenalty\nPhraseDictionaryALSuffixArray name=TM num-features=1 path=folder\n[weight]\nTM= 1\n")
	ok(t, "", "compile", "-o", "model", "moses.ini")
	ok(t, "", "dump", "-o", "system", "model")
	ok(t, "", "compile", "-o", "again", "system/moses.ini")
	for _, model := range []string{"model", "again"} {
		r := cairn(t, "a\na\na\n", "decode", model)
		contains(t, r.err, "standard input:3: ", "grammar.2")
		if r.out != "first\nsecond\n\n" {
			t.Errorf("got %+v", r)
		}
	}
}

func TestRawText(t *testing.T) {
	workspace(t)
	const text = "Die Frau hat das Buch gelesen. Der Hund schläft!\n\n"
	if r := cairn(t, text, "decode", "--raw", "model"); r.out != "The woman has read the book. The dog sleeps!\n\n" || r.err != "" {
		t.Errorf("got %+v", r)
	}
	contains(t, ok(t, text, "decode", "--raw", "--format", "svg", "model"), ">TEXT<", ">Frau<")
	contains(t, cairn(t, text, "decode", "--raw=false", "model").err, "or use --raw")
	if r := cairn(t, text, "decode", "--raw", "--input", "lattice", "model"); r.status != exitUsage {
		t.Errorf("got %+v", r)
	}
}
