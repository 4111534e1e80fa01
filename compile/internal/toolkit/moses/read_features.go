package moses

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"

	"cairn/compile/internal/config"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// arguments lists the arguments of features that are read or that change no score.
const arguments = `name tuneable path num-features table-limit input-factor output-factor factor order oov-feature
	lazyken load cache-size verbosity filterable dub`

// unknownWords returns how a kind of language model scores them.
func (m *reader) unknownWords(s config.Setting, kind string, args map[string]string) lmbuild.Unknown {
	const irstlmAbsent = -7
	switch kind {
	case "SRILM": // it gives the probability 0, and Moses floors the logarithm
		return lmbuild.Unknown{Absent: -maxCost / math.Ln10, Flat: true}
	case "IRSTLM":
		return lmbuild.Unknown{Absent: irstlmAbsent, Bound: m.Integer(config.Setting{Key: "dub", Line: s.Line}, cmp.Or(args["dub"], "0"), 0)}
	}
	return lmbuild.Unknown{}
}

// leadingFactors returns n for the list 0,1,...,n-1, and 0 for any other.
func leadingFactors(list string) int {
	return 1 + slices.Index([]string{"0", "0,1", "0,1,2", "0,1,2,3"}, cmp.Or(list, "0"))
}

func (m *reader) feature(s config.Setting) {
	kind, args := config.Options(s.Value, regexp.MustCompile(`\s([\w-]+)=`))
	name := cmp.Or(args["name"], fmt.Sprint(kind, m.named[kind]))
	m.named[kind]++
	if m.names[name] {
		m.Fail(s, "another feature is already called %s; give each its own name=", name)
	}
	m.names[name] = true
	defer func() { // after any error about the feature itself
		for _, arg := range slices.Sorted(maps.Keys(args)) {
			if !config.Among(arg, arguments) && !config.Among(arg, argumentsOfTemplate(kind)) {
				m.Unsupported(s, "the argument "+arg)
			}
		}
	}()
	if tuneable, ok := args["tuneable"]; ok && !config.Truth(tuneable) || !ok && kind == "UnknownWordPenalty" {
		m.Spec.Untuneable = append(m.Spec.Untuneable, name)
	}
	switch kind {
	case "PhraseDictionaryMemory", scope3Kind, "RuleTable", onDiskKind, perSentenceKind:
		s.Key = name
		m.table(s, kind, name, args)
	case "PhraseDictionaryBinary", "PhraseDictionaryCompact", "ProbingPT":
		m.Fail(s, "%s is a binary table that Cairn does not read; use PhraseDictionaryMemory with the table that it was made from", kind)
	case "SyntaxInputWeight":
		m.Spec.Input.ForestFeature = name
		m.Declared = append(m.Declared, name)
	case "KENLM", "SRILM", "IRSTLM":
		if factor := cmp.Or(args["factor"], "0"); factor != "0" {
			m.Unsupported(s, "a language model on factor "+factor)
			return
		}
		s.Key = name
		lm := config.LM{Path: m.LMPath(s, args["path"]), Unknown: m.unknownWords(s, kind, args)}
		unknown := ""
		if order, ok := args["order"]; ok && kind != "KENLM" {
			lm.MaxOrder = m.Integer(s, order, 1)
		}
		if oov, ok := args["oov-feature"]; ok && config.Truth(oov) {
			unknown = name
		}
		m.AddLM(name, unknown, lm)
	case "WordPenalty":
		m.Count(name, grammar.TargetWords, -1, 0)
	case "PhrasePenalty":
		m.Count(name, grammar.Rules, 1, 0)
	case "UnknownWordPenalty":
		m.unknown = name
	default:
		m.template(s, grammar.Template{Function: kind, Name: name}, args)
	}
}

// The kinds of table that are more than a text file.
const (
	onDiskKind      = "PhraseDictionaryOnDisk"
	scope3Kind      = "PhraseDictionaryScope3"
	perSentenceKind = "PhraseDictionaryALSuffixArray"
)

func (m *reader) table(s config.Setting, kind, name string, args map[string]string) {
	format := table.Format{Dialect: Strings, SourceFactors: leadingFactors(args["input-factor"])}
	if format.SourceFactors == 0 || leadingFactors(args["output-factor"]) == 0 {
		m.Unsupported(s, "a table whose factors are not the first ones")
	}
	m.Spec.Input.Factors = max(m.Spec.Input.Factors, format.SourceFactors)
	if n, ok := args["num-features"]; ok {
		format.Scores = m.Integer(config.Setting{Key: "num-features", Line: s.Line}, n, 1)
	}
	limit := m.Integer(config.Setting{Key: "table-limit", Line: s.Line}, cmp.Or(args["table-limit"], "20"), 0)
	t := config.Table{Path: m.Path(s, args["path"]), Format: format}
	t.Format.SourceLabels = kind == onDiskKind
	if kind == onDiskKind && config.IsDir(t.Path) { // Moses takes the first rules, and not the best
		t.KeepFirst = limit
		limit = 0
	}
	addTable(&m.System, name, t, limit)
	m.Spec.Tables[len(m.Tables)-1].Unary = grammar.UnaryNever
	m.Spec.Tables[len(m.Tables)-1].ExactLabels = kind == onDiskKind || kind == scope3Kind
	if kind == perSentenceKind {
		m.useFolder(s)
	}
}

// useFolder makes the last table one whose path is a folder of rules for each sentence.
func (m *reader) useFolder(s config.Setting) {
	last := len(m.Tables) - 1
	t := &m.Tables[last]
	switch {
	case m.Spec.RulesPerSentence:
		m.Unsupported(s, "a second "+perSentenceKind)
	case t.Format.Scores == 0:
		m.Fail(s, "%s needs num-features", perSentenceKind)
	case !config.IsDir(t.Path) && !m.OutlineOnly:
		m.Fail(s, "%s is not a folder of files such as grammar.0.gz", t.Path)
	}
	folder, err := filepath.Abs(t.Path)
	m.Check(err)
	m.Spec.Tables[last].Folder = folder
	m.Spec.RulesPerSentence = true
	t.Absent = true
}

// mapping gives each table the span limit of its decoding path, and drops the
// tables that are on none.
func (m *reader) mapping() {
	paths := map[int]int{} // by table
	used := map[int]bool{} // by path
	for _, s := range m.keys["mapping"].Values {
		f := regexp.MustCompile(`^(?:(\d+)\s+)?T\s+(\d+)$`).FindStringSubmatch(s.Value)
		if f == nil || used[m.Integer(s, cmp.Or(f[1], "0"), 0)] {
			m.Unsupported(s, "a decoding path with a generation step or several steps")
			continue
		}
		path := m.Integer(s, cmp.Or(f[1], "0"), 0)
		t := m.Integer(s, f[2], 0)
		paths[t] = path
		used[path] = true
		if t >= len(m.Tables) {
			m.Fail(s, "there is no table %d", t)
		}
	}
	spans := m.keys["max-chart-span"]
	for t := len(m.Tables) - 1; t >= 0; t-- {
		path, mapped := paths[t]
		if len(paths) == 0 {
			path = t
		} else if !mapped {
			m.Warn(m.At(m.keys["mapping"].Setting, "[mapping] does not use %s, so it is left out", m.Spec.Tables[t].Name))
			m.Tables = slices.Delete(m.Tables, t, t+1)
			m.Spec.Tables = slices.Delete(m.Spec.Tables, t, t+1)
			continue
		}
		if values := text.Fields(spans.Joined()); path < len(values) {
			m.Spec.Tables[t].MaxSpan = m.Integer(spans.Setting, values[path], 0)
		}
	}
}
