package acceptance

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
	"cairn/index/text"
)

// The cases come from the test suites of Joshua, cdec and Travatar. Each is a folder with a
// config, an input and the toolkit's output. A check knows how that toolkit prints.

// refusedCases has the feature that the error for each must name.
func refusedCases() map[string]string {
	return map[string]string{
		"cdec-cfg_rescore": "rescore", "cdec-ftrans": "fst",
		"joshua-target-bigram-1": "TargetBigram", "joshua-target-bigram-2": "TargetBigram", "joshua-target-bigram-3": "TargetBigram",
		"travatar-lookup-consider_trg": "consider_trg",
		// These two tables are malformed.
		"travatar-bad-input-hash": "rules:1", "travatar-bad-input-marisa": "rules:1",
	}
}

// peerCase is one case, compiled. The working directory is its folder.
type peerCase struct {
	*testing.T
	name    string
	decoder *decode.Decoder
	inputs  []string
}

func TestThePeersOwnCases(t *testing.T) {
	root, err := filepath.Abs(reference(t, "../cases"))
	must(t, err)
	folders, err := filepath.Glob(filepath.Join(root, "*-*"))
	must(t, err)
	for _, folder := range folders {
		name := filepath.Base(folder)
		t.Run(name, func(t *testing.T) {
			t.Chdir(folder)
			model, err := compileCase(t, name)
			if feature, refused := refusedCases()[name]; refused {
				if !strings.Contains(fmt.Sprint(err), feature) {
					t.Errorf("got %v, want an error that names %s", err, feature)
				}
				return
			}
			must(t, err)
			c := openCase(t, name, model)
			switch toolkit, _, _ := strings.Cut(name, "-"); toolkit {
			case "joshua":
				c.checkJoshua()
			case "cdec":
				c.checkCdec()
			default:
				c.checkTravatar()
			}
		})
	}
}

func firstOf(t *testing.T, patterns ...string) string {
	for _, pattern := range patterns {
		found, err := filepath.Glob(pattern)
		must(t, err)
		if len(found) > 0 {
			return found[0]
		}
	}
	return ""
}

func compileCase(t *testing.T, name string) (model string, err error) {
	var opts compile.Options
	if strings.HasPrefix(name, "cdec") { // which has them on its command line
		opts.Weights = firstOf(t, "weights")
	}
	model = filepath.Join(t.TempDir(), "model")
	_, err = compile.Compile(t.Context(), model, []string{firstOf(t, "*.ini", "*.config")}, opts)
	return model, err
}

func openCase(t *testing.T, name, model string) *peerCase {
	opts := decode.Options{ReadRules: compile.ReadRules, OpenRuleFiles: true, PopLimit: new(2000)}
	d, err := decode.Open(model, opts)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	c := &peerCase{T: t, name: name, decoder: d}
	in, err := text.NewReader("input", strings.NewReader(c.file(firstOf(t, "input", "input.txt"))), text.Options{})
	must(t, err)
	for record := range d.Inputs(in) {
		c.inputs = append(c.inputs, string(record.Text))
	}
	return c
}

func (c *peerCase) file(name string) string {
	data, err := os.ReadFile(name)
	must(c.T, err)
	return string(data)
}

func (c *peerCase) lines(name string) (lines []string) {
	for line := range strings.Lines(c.file(name)) {
		lines = append(lines, strings.Trim(line, "\"\n"))
	}
	return lines
}

func (c *peerCase) list(input string, n int, distinct bool) []decode.Translation {
	r, err := c.decoder.NBest(c.Context(), input, n, distinct)
	must(c.T, err)
	return r.Translations
}

func (c *peerCase) best(input string) decode.Translation { return c.list(input, 1, false)[0] }

func (c *peerCase) count(input string) float64 {
	count, err := c.decoder.CountDerivations(c.Context(), input)
	must(c.T, err)
	return count
}

// entry is what a toolkit printed of one derivation, by the letters of Joshua's output-format:
// i the input's number, s the text, c the score, f the features, e the source and a the links.
type entry map[byte]string

// entries reads lines in a format such as "%i ||| %s".
func (c *peerCase) entries(lines []string, format string) (entries []entry) {
	field := regexp.MustCompile(`%\w`)
	pattern := strings.NewReplacer("%c", `(\S+)`, "%i", `(\d+)`).Replace(regexp.QuoteMeta(format))
	line := regexp.MustCompile("^" + field.ReplaceAllLiteralString(pattern, "(.*?)") + "$")
	for _, printed := range lines {
		found := line.FindStringSubmatch(printed)
		if found == nil {
			c.Fatalf("%q is not %s", printed, format)
		}
		e := entry{}
		for i, name := range field.FindAllString(format, -1) {
			e[name[1]] = found[i+1]
		}
		entries = append(entries, e)
	}
	return entries
}

// near allows for three decimals or six digits.
func near(a, b float64) bool { return math.Abs(a-b) <= 0.0011+5e-6*math.Abs(b) }

func (c *peerCase) hasFeatures(t decode.Translation, printed string) bool {
	values := map[string]float64{}
	for _, f := range t.Features {
		values[f.Name] = f.Values[0]
	}
	for assignment := range strings.FieldsSeq(printed) {
		name, value, _ := strings.Cut(assignment, "=")
		if !near(values[name], number(c.T, value)) {
			return false
		}
		delete(values, name)
	}
	for _, v := range values {
		if v != 0 {
			return false
		}
	}
	return true
}

func (c *peerCase) matches(t decode.Translation, e entry) bool {
	for letter, printed := range e {
		var links []string
		for _, link := range t.Alignment {
			links = append(links, fmt.Sprintf("%d-%d", link[0], link[1]))
		}
		switch {
		case letter == 's' && t.Text != printed,
			letter == 'c' && !near(t.Score, number(c.T, printed)),
			letter == 'f' && !c.hasFeatures(t, printed),
			letter == 'e' && t.Source != nil && strings.Join(t.Source, " ") != printed,
			letter == 'a' && !slices.Equal(slices.Sorted(slices.Values(links)), slices.Sorted(strings.FieldsSeq(printed))):
			return false
		}
	}
	return true
}

func (c *peerCase) checkBest(input string, want entry) {
	if got := c.best(input); !c.matches(got, want) {
		c.Errorf("%s: got %+v, want %q", input, got, want)
	}
}

// checkList compares the scores of an n-best list rank by rank. Ties may go either way, so
// the entries themselves are looked for among all derivations.
func (c *peerCase) checkList(input string, distinct bool, want []entry) {
	got := c.list(input, len(want), distinct)
	for i, e := range want {
		if score, printed := e['c']; i >= len(got) || printed && !near(got[i].Score, number(c.T, score)) {
			c.Errorf("entry %d of %d does not have the score %s", i+1, len(got), score)
		}
	}
	c.checkAmong(c.list(input, 1000, false), want)
}

// checkAmong pairs each entry with a derivation of its own.
func (c *peerCase) checkAmong(got []decode.Translation, want []entry) {
	for _, e := range want {
		i := slices.IndexFunc(got, func(t decode.Translation) bool { return c.matches(t, e) })
		if i < 0 {
			c.Fatalf("%q is not among %+v", e, got)
		}
		got = slices.Delete(got, i, i+1)
	}
}

// checkNumbered checks lists whose entries have their input's number.
func (c *peerCase) checkNumbered(entries []entry, distinct bool) {
	for id, input := range c.inputs {
		own := slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return e['i'] != fmt.Sprint(id) })
		if len(own) == 0 {
			c.Errorf("input %d has no entries", id)
		}
		c.checkList(input, distinct, own)
	}
}

func (c *peerCase) checkUnreachable(input string) {
	if _, err := c.decoder.Translate(c.Context(), input); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "unreachable") {
		c.Errorf("%s: got %v", input, err)
	}
}

func (c *peerCase) checkCdec() {
	statistics := map[string][]float64{}
	for _, line := range c.lines("gold.statistics") {
		if name, value, _ := strings.Cut(line, " "); strings.HasSuffix(name, "paths") {
			statistics[name] = append(statistics[name], number(c.T, value))
		}
	}
	for i, input := range c.inputs {
		source, target, forced := strings.Cut(input, " ||| ")
		if got := c.count(source); !near(got, statistics["-lm_paths"][i]) {
			c.Errorf("input %d has %g derivations", i, got)
		}
		if !forced {
			continue
		}
		if got := c.count(input); got != statistics["constr_paths"][i] {
			c.Errorf("the target has %g derivations", got)
		}
		// cdec prints its best derivation as a tree, whose leaves are the translation.
		tree := regexp.MustCompile(`Constr. VitTree: (.*)`).FindStringSubmatch(c.file("stderr"))[1]
		want := strings.Join(strings.Fields(regexp.MustCompile(`\(CAT_\d+|\)`).ReplaceAllString(tree, "")), " ")
		if got := c.best(input).Text; got != want {
			c.Errorf("for %.40s, got %q, want %q", target, got, want)
		}
	}
	switch gold := c.lines("gold.stdout"); {
	case strings.Contains(c.inputs[0], "|||"):
	case strings.Contains(c.file("cdec.ini"), "k_best"):
		c.checkNumbered(c.entries(gold, "%i ||| %s ||| %f ||| %c"), false)
	default:
		c.checkBest(c.inputs[0], entry{'s': gold[0]})
	}
}

func (c *peerCase) checkTravatar() {
	gold := c.lines("gold")
	switch {
	case c.name == "travatar-egret": // whose test only reads the forests
		for _, input := range c.inputs {
			c.checkBest(input, entry{'s': strings.Replace(strings.TrimSpace(strings.Split(input, "\n")[1]), "story", "hanashi", 1)})
		}
		// Of the three trees, the best is the tree with NP under ROOT.
		c.checkBest(c.inputs[0], entry{'f': fmt.Sprint("Pegf=1 unk=7 parse=", -math.Log(1+2*math.Exp(-3)))})
	case gold[0] == "":
		c.checkBest(c.inputs[0], entry{'s': ""})
	case strings.Contains(c.name, "-lm-"):
		c.checkBest(c.inputs[0], c.entries(gold, "%s ||| %c")[0])
	default:
		c.checkTravatarList(c.entries(gold, "%s ||| %f"))
	}
}

// checkTravatarList knows that some lists leave out ppen, which has the weight 0.
func (c *peerCase) checkTravatarList(want []entry) {
	got := c.list(c.inputs[0], 100, false)
	for i := 0; i < len(got) && !strings.Contains(want[0]['f'], "ppen"); i++ {
		got[i].Features = slices.DeleteFunc(got[i].Features, func(f decode.Feature) bool { return f.Name == "ppen" })
	}
	// Under cky, the tree's other binarization has only fallback rules.
	if len(got) != len(want) && c.name != "travatar-binarize-cky" {
		c.Errorf("got %d derivations, want %d", len(got), len(want))
	}
	c.checkAmong(got, want)
}
