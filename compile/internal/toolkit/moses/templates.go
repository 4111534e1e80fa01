package moses

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/export"
	"cairn/index/grammar"
	"cairn/index/text"
)

// This file reads and writes the features that become a grammar.Template.

// argumentsOfTemplate lists a feature's own arguments.
func argumentsOfTemplate(function string) string {
	switch function {
	case grammar.SoftMatchingFeature:
		return grammar.ScoreIdentical
	case grammar.WordTranslationFeature:
		return "simple source-context target-context domain-trigger texttype source-path target-path " + grammar.IgnorePunctuation
	case grammar.CountNonTerms:
		return grammar.AllGaps + " " + grammar.TargetSyntax + " " + grammar.SourceSyntax
	case grammar.RuleScope: // Moses never reads them
		return "source-syntax per-scope future-cost-only"
	}
	return ""
}

// templateReader reads one line of the section [feature].
type templateReader struct {
	*reader
	grammar.Template
	line config.Setting
	args map[string]string
}

func (m *reader) template(s config.Setting, t grammar.Template, args map[string]string) {
	s.Key = t.Name
	r := &templateReader{m, t, s, args}
	if lacking := r.read(); lacking != "" {
		m.Unsupported(s, lacking)
		return
	}
	if given, ok := args["num-features"]; ok && given != fmt.Sprint(r.DenseLength()) {
		m.Fail(s, "%s has %d dense values, but its num-features is %.20q", t.Name, r.DenseLength(), given)
	}
	if _, ok := args["num-features"]; !ok && r.DenseLength() > 1 {
		m.Fail(s, "%s needs num-features=%d", t.Name, r.DenseLength())
	}
	m.Spec.UseTemplate(r.Template)
}

// read fills in the template, or returns what Cairn lacks for it.
func (r *templateReader) read() (lacking string) {
	isChart := r.algorithm == chartSearch || r.algorithm == 0
	onlyInChart := fmt.Sprintf("the feature %s, which Moses applies only under [search-algorithm] 3,", r.Function)
	switch r.Function {
	case grammar.SoftMatchingFeature:
		if !isChart {
			return onlyInChart
		}
		return r.softMatching()
	case grammar.WordTranslationFeature:
		if !isChart {
			return onlyInChart
		}
		lacking = r.wordTranslation()
	case grammar.TargetWordInsertionFeature:
		r.TargetWords = r.wordList("path")
	case grammar.SourceWordDeletionFeature:
		if r.algorithm == treeSearch || r.algorithm == forestSearch {
			return fmt.Sprintf("the feature %s, to which Moses shows no source of a tree rule,", r.Function)
		}
		r.SourceWords = r.wordList("path")
	case grammar.CountNonTerms:
		r.readSwitch(grammar.AllGaps, true)
		r.readSwitch(grammar.TargetSyntax, false)
		r.readSwitch(grammar.SourceSyntax, false)
	case grammar.RuleScope:
		if r.isOn("per-scope", false) || r.isOn("future-cost-only", false) {
			r.Warn(r.At(r.line, "the arguments of RuleScope have no effect, as in Moses"))
		}
	case grammar.PhraseLengthFeature:
	default:
		return "the feature " + r.Function
	}
	for _, arg := range []string{"factor", "input-factor", "output-factor"} {
		if factor := cmp.Or(r.args[arg], "0"); factor != "0" {
			return fmt.Sprintf("%s on factor %s", r.Function, factor)
		}
	}
	return lacking
}

func (r *templateReader) isOn(arg string, usually bool) bool {
	if value, ok := r.args[arg]; ok {
		return config.Truth(value)
	}
	return usually
}

func (r *templateReader) readSwitch(arg string, usually bool) {
	if r.isOn(arg, usually) {
		r.Switches = append(r.Switches, arg)
	}
}

func (r *templateReader) wordTranslation() (lacking string) {
	for _, arg := range []string{"source-context", "target-context", "domain-trigger"} {
		if r.isOn(arg, false) {
			return fmt.Sprintf("%s with %s", r.Function, arg)
		}
	}
	if !r.isOn("simple", true) {
		return r.Function + " with simple=0"
	}
	r.readSwitch(grammar.IgnorePunctuation, false)
	if r.args["source-path"] == "" { // Moses then reads neither list
		return ""
	}
	if r.args["target-path"] == "" {
		r.Fail(r.line, "%s has a source-path, so it needs a target-path too", r.Name)
	}
	r.SourceWords = r.wordList("source-path")
	r.TargetWords = r.wordList("target-path")
	return ""
}

// eachLine visits the fields of each line that has any, in the file that an argument names.
func (r *templateReader) eachLine(arg, role string, visit func(fields []string) error) {
	in := r.OpenNamed(r.line, role, r.args[arg])
	if in == nil {
		return
	}
	for r.Err == nil && in.ScanValid() {
		if fields := text.Fields(string(in.Text)); len(fields) > 0 {
			if err := visit(fields); err != nil {
				r.Check(in.At(err))
			}
		}
	}
	r.Check(in.Err())
}

// wordList reads a file that has a word on each line, if the argument is given.
func (r *templateReader) wordList(arg string) (words []string) {
	if r.args[arg] == "" {
		return nil
	}
	r.HasLists = true
	r.eachLine(arg, "word list", func(fields []string) error {
		if len(fields) > 1 {
			return fmt.Errorf("the line has %d words, and so would match none; write one word on each line", len(fields))
		}
		words = append(words, fields[0])
		return nil
	})
	slices.Sort(words)
	return slices.Compact(words)
}

func (r *templateReader) softMatching() (lacking string) {
	if r.Spec.TemplatesOf(r.Function) != nil {
		return "a second " + r.Function
	}
	r.readSwitch(grammar.ScoreIdentical, true)
	if _, ok := r.args["path"]; !ok {
		return ""
	}
	r.eachLine("path", "soft matches", func(labels []string) error {
		if len(labels) != 2 {
			return fmt.Errorf("the line has %d labels; write a label, and the label of the gaps that it may fill", len(labels))
		}
		if match := (grammar.SoftMatch{Label: config.BareLabel(labels[0]), Gap: config.BareLabel(labels[1])}); match.Label != match.Gap {
			r.Matches = append(r.Matches, match)
		}
		return nil
	})
	slices.SortFunc(r.Matches, func(a, b grammar.SoftMatch) int {
		return cmp.Or(cmp.Compare(a.Label, b.Label), cmp.Compare(a.Gap, b.Gap))
	})
	r.Matches = slices.Compact(r.Matches)
	return ""
}

// templateLine returns the line for the model's template number n, and adds its files and its dense weights to the system.
func templateLine(s *export.System, n int) string {
	t := &s.Spec.Templates[n]
	line := t.Function + " name=" + t.Name
	addSwitch := func(name string) { line += fmt.Sprintf(" %s=%t", name, slices.Contains(t.Switches, name)) }
	addFile := func(arg string, lines []string) {
		file := fmt.Sprintf("feature%d-%s", n, arg)
		s.Files[file] = strings.Join(append(slices.Clip(lines), ""), "\n")
		line += fmt.Sprintf(" %s=%s", arg, file)
	}
	switch t.Function {
	case grammar.SoftMatchingFeature:
		var matches []string
		for _, m := range t.Matches {
			matches = append(matches, m.Label+" "+m.Gap)
		}
		addSwitch(grammar.ScoreIdentical)
		addFile("path", matches)
	case grammar.WordTranslationFeature:
		line += " input-factor=0 output-factor=0"
		addSwitch(grammar.IgnorePunctuation)
		if t.HasLists {
			addFile("source-path", t.SourceWords)
			addFile("target-path", t.TargetWords)
		}
	case grammar.TargetWordInsertionFeature, grammar.SourceWordDeletionFeature:
		line += " factor=0"
		if t.HasLists {
			addFile("path", slices.Concat(t.SourceWords, t.TargetWords))
		}
	case grammar.CountNonTerms:
		line += fmt.Sprintf(" num-features=%d", t.DenseLength())
		addSwitch(grammar.AllGaps)
		addSwitch(grammar.TargetSyntax)
		addSwitch(grammar.SourceSyntax)
	}
	if t.DenseLength() > 0 {
		s.NoteWeightsOf(t.Name)
	}
	return line
}
