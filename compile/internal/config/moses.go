package config

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// mosesIgnored lists the keys that affect only pruning, speed or reporting.
const mosesIgnored = `stack s beam-threshold b rule-limit translation-option-threshold tot early-discarding-threshold
	cube-pruning-diversity cbd cube-pruning-lazy-scoring cube-pruning-deterministic-search max-trans-opt-per-coverage
	max-partial-trans-opt max-phrase-length distortion-limit weight-d threads th verbose v n-best-list n-best-factor
	n-best-trees labeled-n-best-list include-alignment-in-n-best print-alignment-info print-alignment-info-in-n-best
	translation-details T Ttree tree-translation-details output-unknowns input-file i persistent-cache-size
	use-persistent-cache minphr-memory minlexr-memory parsing-algorithm s2t-parsing-algorithm print-id
	output-hypo-score report-segmentation alignment-output-file start-translation-id description`

// mosesArguments lists the arguments of features that are read or that change no score.
const mosesArguments = `name tuneable path num-features table-limit input-factor output-factor factor order oov-feature
	lazyken load cache-size verbosity filterable dub`

const mosesUnknownPenalty = -100

// mosesReader reads a moses.ini.
type mosesReader struct {
	*reader
	keys      map[string]section
	algorithm int
	named     map[string]int // features seen, by type
	names     map[string]bool
	unknown   string // the name of the UnknownWordPenalty feature
}

func mosesSystem() System {
	return System{
		Toolkit: table.Moses,
		Spec: grammar.Spec{
			PopLimit: 1000, PopsPerSpan: true,
			Input:    grammar.Input{Markers: true, Root: "Q", FactorDelimiter: "|", Factors: 1},
			Fallback: grammar.Fallback{When: grammar.Unmatched},
		},
		Default: func(_ string, sparse bool) float64 {
			if sparse {
				return 0
			}
			return 1
		},
	}
}

func (s *System) addMosesTable(name string, t Table, limit int) {
	t.Format.SparsePrefix, t.Format.FactorDelimiter = name+"_", s.Spec.Input.FactorDelimiter
	t.Format.SourceFactors = max(t.Format.SourceFactors, 1)
	s.addTable(grammar.Table{Name: name, Dense: name, Vector: true, Scale: grammar.Logarithm, MaxSpan: 20, Limit: limit}, t)
}

func (r *reader) moses(lines []setting) {
	r.System = mosesSystem()
	for i := range lines {
		value, _, _ := strings.Cut(lines[i].value, "#")
		lines[i].value = text.Trim(value)
	}
	m := &mosesReader{reader: r, keys: map[string]section{}, named: map[string]int{}, names: map[string]bool{}}
	for _, s := range r.sections(lines) {
		s.values = append(m.keys[s.key].values, s.values...)
		m.keys[s.key] = s
		m.option(s)
	}
	for _, s := range m.keys["feature"].values {
		m.feature(s)
	}
	m.oldFeatures()
	for _, s := range m.keys["weight-file"].values {
		r.Weights = append(r.Weights, r.weightsFile(s, s.value)...)
	}
	for _, s := range m.keys["weight"].values {
		r.weightsLine(s)
	}
	label := cmp.Or(append(text.Fields(m.keys["non-terminals"].joined()), "X")...)
	r.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: label, Feature: m.unknown, Value: mosesUnknownPenalty}}
	for _, s := range m.keys["unknown-lhs"].values {
		if rules := r.unknownLabels(r.open(s, "unknown-word labels", s.value), m.unknown); len(rules) > 0 && !r.Spec.Fallback.Drop {
			r.Spec.Fallback.Rules = rules
		}
	}
	m.mapping()
}

func (m *mosesReader) option(s section) {
	value := s.joined()
	switch s.key {
	case "search-algorithm":
		switch m.algorithm = m.integer(s.setting, value, 0); m.algorithm {
		case 3, 5, 6, 7, 9:
		case 0, 1:
			m.unsupported(s.setting, "phrase-based search, with its reordering,")
		default:
			m.unsupported(s.setting, "search-algorithm "+value)
		}
	case "inputtype":
		if m.Spec.Input.TreeMarkup = value == "3"; value != "0" && value != "3" {
			m.unsupported(s.setting, "inputtype "+value)
		}
	case "cube-pruning-pop-limit", "cbp":
		m.Spec.PopLimit = m.integer(s.setting, value, 0)
	case "factor-delimiter":
		m.Spec.Input.FactorDelimiter = value
	case "drop-unknown", "du":
		m.Spec.Fallback.Drop, m.Spec.Fallback.KeepDigits = truth(value), true
	case "always-create-direct-transopt":
		if truth(value) {
			m.Spec.Fallback.When = grammar.Always
		}
	case "input-factors", "output-factors":
		if n := leadingFactors(strings.Join(text.Fields(value), ",")); n == 0 || n > 1 && s.key == "output-factors" {
			m.unsupported(s.setting, fmt.Sprintf("[%s] %s", s.key, value))
		}
	case "feature", "weight", "weight-file", "mapping", "max-chart-span", "non-terminals", "unknown-lhs",
		"ttable-file", "ttable-limit", "lmodel-file", "weight-t", "weight-l", "weight-w", "weight-u", "weight-p":
	default:
		if !among(s.key, mosesIgnored) && value != "false" && value != "pass-through" && (value == "" || strings.Trim(value, "0 ") != "") {
			m.unsupported(s.setting, "["+s.key+"]")
		}
	}
}

// leadingFactors returns n for the list 0,1,...,n-1, and 0 for any other.
func leadingFactors(list string) int {
	return 1 + slices.Index([]string{"0", "0,1", "0,1,2", "0,1,2,3"}, cmp.Or(list, "0"))
}

func (m *mosesReader) feature(s setting) {
	kind, args := options(s.value, regexp.MustCompile(`\s([\w-]+)=`))
	name := cmp.Or(args["name"], fmt.Sprint(kind, m.named[kind]))
	if m.named[kind]++; m.names[name] {
		m.fail(s, "another feature is already called %s; give each its own name=", name)
	}
	m.names[name] = true
	defer func() { // after any error about the feature itself
		for _, arg := range slices.Sorted(maps.Keys(args)) {
			if !among(arg, mosesArguments) {
				m.unsupported(s, "the argument "+arg)
			}
		}
	}()
	if tuneable, ok := args["tuneable"]; ok && !truth(tuneable) || !ok && kind == "UnknownWordPenalty" {
		m.Spec.Untuneable = append(m.Spec.Untuneable, name)
	}
	switch kind {
	case "PhraseDictionaryMemory", "PhraseDictionaryScope3", "RuleTable":
		s.key = name
		m.table(s, name, args)
	case "PhraseDictionaryOnDisk", "PhraseDictionaryBinary", "PhraseDictionaryCompact", "ProbingPT":
		m.fail(s, "%s is a binary table and Cairn needs text; use PhraseDictionaryMemory with the table that it was made from", kind)
	case "KENLM", "SRILM", "IRSTLM":
		if factor := cmp.Or(args["factor"], "0"); factor != "0" {
			m.unsupported(s, "a language model on factor "+factor)
			return
		}
		s.key = name
		lm, unknown := LM{Path: m.lmPath(s, args["path"])}, ""
		if order, ok := args["order"]; ok && kind != "KENLM" {
			lm.MaxOrder = m.integer(s, order, 1)
		}
		if oov, ok := args["oov-feature"]; ok && truth(oov) {
			unknown = name
		}
		m.addLM(name, unknown, lm)
	case "WordPenalty":
		m.count(name, grammar.TargetWords, -1, 0)
	case "PhrasePenalty":
		m.count(name, grammar.Rules, 1, 0)
	case "UnknownWordPenalty":
		m.unknown = name
	default:
		m.unsupported(s, "the feature "+kind)
	}
}

func (m *mosesReader) table(s setting, name string, args map[string]string) {
	format := table.Format{Dialect: table.Moses, SourceFactors: leadingFactors(args["input-factor"])}
	if format.SourceFactors == 0 || leadingFactors(args["output-factor"]) == 0 {
		m.unsupported(s, "a table whose factors are not the first ones")
	}
	m.Spec.Input.Factors = max(m.Spec.Input.Factors, format.SourceFactors)
	if n, ok := args["num-features"]; ok {
		format.Scores = m.integer(setting{"num-features", n, s.line}, n, 1)
	}
	limit := m.integer(setting{key: "table-limit", line: s.line}, cmp.Or(args["table-limit"], "20"), 0)
	m.addMosesTable(name, Table{Path: m.path(s, args["path"]), Format: format}, limit)
	m.Spec.Tables[len(m.Tables)-1].Unary = grammar.UnaryNever
}

// mapping gives each table the span limit of its decoding path, and drops the
// tables that are on none.
func (m *mosesReader) mapping() {
	paths, used := map[int]int{}, map[int]bool{} // by table; by path
	for _, s := range m.keys["mapping"].values {
		f := regexp.MustCompile(`^(?:(\d+)\s+)?T\s+(\d+)$`).FindStringSubmatch(s.value)
		if f == nil || used[m.integer(s, cmp.Or(f[1], "0"), 0)] {
			m.unsupported(s, "a decoding path with a generation step or several steps")
			continue
		}
		path, t := m.integer(s, cmp.Or(f[1], "0"), 0), m.integer(s, f[2], 0)
		if paths[t], used[path] = path, true; t >= len(m.Tables) {
			m.fail(s, "there is no table %d", t)
		}
	}
	spans := m.keys["max-chart-span"]
	for t := len(m.Tables) - 1; t >= 0; t-- {
		path, mapped := paths[t]
		if len(paths) == 0 {
			path = t
		} else if !mapped {
			m.Warn(m.at(m.keys["mapping"].setting, "[mapping] does not use %s, so it is left out", m.Spec.Tables[t].Name))
			m.Tables, m.Spec.Tables = slices.Delete(m.Tables, t, t+1), slices.Delete(m.Spec.Tables, t, t+1)
			continue
		}
		if values := text.Fields(spans.joined()); path < len(values) {
			m.Spec.Tables[t].MaxSpan = m.integer(spans.setting, values[path], 0)
		}
	}
}
