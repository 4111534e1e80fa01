package acceptance

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"cairn/decode"
)

// outputFormat returns the one of the command line, else the config's last, else Joshua's default.
func (c *peerCase) outputFormat() string {
	given := regexp.MustCompile(`(?m)-output-format ("[^"]*"|\S+)|^output-format *= *(.*)`).FindAllStringSubmatch(c.file("joshua.config")+"\n"+c.file("cmd"), -1)
	if given == nil {
		return "%i ||| %s ||| %f ||| %c"
	}
	last := given[len(given)-1]
	return strings.Trim(last[1]+last[2], `" `)
}

func (c *peerCase) checkJoshua() {
	gold := c.lines("gold")
	format := c.outputFormat()
	c.cutAtMaxlen()
	switch name := strings.TrimPrefix(c.name, "joshua-"); {
	case name == "too-long-4":
		if _, err := c.decoder.Translate(c.Context(), c.inputs[0]); !errors.Is(err, decode.ErrInput) {
			c.Errorf("a malformed lattice gives %v", err)
		}
	case format == "%S":
		c.checkDenormalized(gold[0])
	case strings.HasSuffix(format, "%t"):
		c.checkTrees(gold)
	case name == "rescoring": // which is not done, so the first of each input's three lists counts
		entries := c.entries(gold, format)
		for i, input := range c.inputs {
			c.checkList(input, true, entries[6*i:][:2])
		}
	case name == "constrained":
		c.checkConstrained(c.entries(gold, format))
	case name == "left-state", name == "bn-en-hiero-berkeleylm":
		c.checkPrunedLists(c.entries(gold, format))
	case strings.HasPrefix(format, "%i"):
		c.checkNumbered(c.entries(gold, format), true)
	case len(c.inputs) == 1:
		c.checkList(c.inputs[0], true, c.entries(gold, format))
	default:
		for i, e := range c.entries(gold, format) {
			c.checkBest(c.inputs[i], e)
		}
	}
}

// cutAtMaxlen checks that maxlen cuts nothing, and then cuts the sentences as Joshua did.
func (c *peerCase) cutAtMaxlen() {
	setting := regexp.MustCompile(`maxlen = (\d+)`).FindStringSubmatch(c.file("joshua.config"))
	for i := 0; i < len(c.inputs) && setting != nil; i++ {
		words := strings.Fields(c.inputs[i])
		r, err := c.decoder.Translate(c.Context(), c.inputs[i])
		if err != nil || r.Translations[0].Source != nil { // so it is a lattice
			continue
		}
		if r.Translations[0].Derivation.End != len(words) {
			c.Errorf("%s was cut", c.inputs[i])
		}
		c.inputs[i] = strings.Join(words[:min(len(words), int(number(c.T, setting[1])))], " ")
	}
}

// checkDenormalized compares raw output with Joshua's %S, but for one capital: Joshua has a
// list of English titles, and Cairn has no list for any language.
func (c *peerCase) checkDenormalized(gold string) {
	r, err := c.decoder.Do(c.Context(), decode.Request{Input: c.inputs[0], Raw: new(true)})
	must(c.T, err)
	if got := r.Translations[0].Text; got != strings.Replace(gold, "Mr.", "mr.", 1) {
		c.Errorf("got %q, want %q", got, gold)
	}
}

func bracketed(d *decode.Derivation) string {
	out := "(" + d.Label
	for _, piece := range d.Target {
		if piece.Gap != nil {
			out += " " + bracketed(piece.Gap)
		} else {
			out += " " + piece.Word
		}
	}
	return out + ")"
}

// checkTrees compares derivations, without Joshua's spans, markers and extra root.
func (c *peerCase) checkTrees(gold []string) {
	for i, input := range c.inputs {
		want := regexp.MustCompile(`^\d+ \|\|\| |\{\d+-\d+\}| </?s>|\[\d+-|-\d+\]`).ReplaceAllString(gold[i], "")
		if inner, hasRoot := strings.CutPrefix(want, "(ROOT "); hasRoot {
			want = strings.TrimSuffix(inner, ")")
		}
		if want == "" {
			c.checkUnreachable(input)
			continue
		}
		got := "()"
		if d := c.best(input).Derivation; d != nil {
			got = bracketed(d)
		}
		if got != want {
			c.Errorf("got %s, want %s", got, want)
		}
	}
}

// checkConstrained compares the best of each target alone, since Joshua's constraint lets near misses through.
func (c *peerCase) checkConstrained(entries []entry) {
	for _, input := range c.inputs {
		_, target, forced := strings.Cut(input, " ||| ")
		got := c.best(input)
		if forced && got.Text != strings.TrimSpace(target) || !slices.ContainsFunc(entries, func(e entry) bool { return c.matches(got, e) }) {
			c.Errorf("%s: got %q with the score %f", input, got.Text, got.Score)
		}
	}
}

// checkPrunedLists takes lists that Joshua's beam has left holes in. Each of its entries must be
// in ours with at least its score, or be crowded out by better entries.
func (c *peerCase) checkPrunedLists(entries []entry) {
	longest := int(number(c.T, regexp.MustCompile(`top.n = (\d+)`).FindStringSubmatch(c.file("joshua.config"))[1]))
	for _, input := range c.inputs {
		got := c.list(input, longest, true)
		scores := map[string]float64{}
		for _, t := range got {
			scores[t.Text] = t.Score
		}
		length := len(got) // which only the number of translations keeps below longest
		for _, e := range entries[:length] {
			ours, listed := scores[e['s']]
			if !listed {
				ours = got[len(got)-1].Score
			}
			if theirs := number(c.T, e['c']); ours < theirs && !near(ours, theirs) {
				c.Errorf("%q has the score %f, below %f", e['s'], ours, theirs)
			}
		}
		entries = entries[length:]
	}
	if len(entries) > 0 {
		c.Errorf("%d entries are left over", len(entries))
	}
}
