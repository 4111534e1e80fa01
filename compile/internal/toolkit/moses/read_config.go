package moses

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/lmbuild"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ignored lists the keys that affect only pruning, speed or reporting, or that matter
// only to phrase-based search or together with a setting that is refused.
const ignored = `stack s beam-threshold b rule-limit translation-option-threshold tot early-discarding-threshold edt
	cube-pruning-diversity cbd cube-pruning-lazy-scoring cbls cube-pruning-deterministic-search cbds max-trans-opt-per-coverage
	max-partial-trans-opt max-phrase-length distortion-limit dl weight-d threads th verbose v n-best-list n-best-factor
	n-best-trees labeled-n-best-list include-alignment-in-n-best print-alignment-info print-alignment-info-in-n-best
	translation-details T Ttree tree-translation-details output-unknowns input-file i persistent-cache-size
	use-persistent-cache minphr-memory minlexr-memory parsing-algorithm s2t-parsing-algorithm print-id
	output-hypo-score report-segmentation t alignment-output-file start-translation-id description
	stack-diversity sd disable-discarding dd time-out segment-time-out no-cache clean-lm-cache show-weights
	monotone-at-punctuation mp early-distortion-cost edc report-segmentation-enriched tt sort-word-alignment
	print-all-derivations translation-all-details Tall output-word-graph owg output-search-graph osg
	output-search-graph-extended osgx unpruned-search-graph usg output-search-graph-slf slf output-search-graph-pb pb
	output-search-graph-hypergraph include-lhs-in-search-graph lhssg include-segmentation-in-n-best lattice-samples
	report-all-factors report-all-factors-in-n-best recover-input-path r references link-param-count
	source-label-overlap default-non-term-for-empty-range-only unknown-word-prefix unknown-word-suffix
	mbr-size mbr-scale lmbr-p lmbr-r lmbr-thetas lmbr-map-weight lmbr-pruning-factor lattice-hypo-set
	server daemon serial server-port server-log server-maxconn server-maxconn-backlog server-keepalive-maxconn
	server-keepalive-timeout server-timeout session-timeout session-cache-size`

// limits lists the options of Cairn's adapter that only bound its work. Moses' tuner
// copies its decoder's options into the config that it writes.
const limits = "max-words max-depth max-memory timeout"

// arguments lists the arguments of features that are read or that change no score.
const arguments = `name tuneable path num-features table-limit input-factor output-factor factor order oov-feature
	lazyken load cache-size verbosity filterable dub`

const unknownPenalty = -100

// reader reads a moses.ini.
type reader struct {
	*config.Reader
	keys      map[string]config.Section
	algorithm int
	named     map[string]int // features seen, by type
	names     map[string]bool
	unknown   string // the name of the UnknownWordPenalty feature
}

func newSystem() config.System {
	return config.System{
		Conventions: Toolkit{},
		NeedsGlue:   true,
		Spec: grammar.Spec{
			PopLimit: 1000, PopsPerSpan: true,
			Input:    grammar.Input{Markers: true, Root: "Q", FactorDelimiter: "|", Factors: 1, Segments: true},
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

func addTable(s *config.System, name string, t config.Table, limit int) {
	t.Format.SparsePrefix, t.Format.FactorDelimiter = name+"_", s.Spec.Input.FactorDelimiter
	t.Format.SourceFactors = max(t.Format.SourceFactors, 1)
	s.AddTable(grammar.Table{Name: name, Dense: name, Vector: true, Scale: grammar.Logarithm, MaxSpan: 20, Limit: limit}, t)
}

// ReadConfig reads a moses.ini.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	r.System = newSystem()
	for i := range lines {
		value, _, _ := strings.Cut(lines[i].Value, "#")
		lines[i].Value = text.Trim(value)
	}
	m := &reader{Reader: r, keys: map[string]config.Section{}, named: map[string]int{}, names: map[string]bool{}}
	sections := overridden(r.Sections(lines), r.Overrides)
	if slices.ContainsFunc(sections, func(s config.Section) bool { return s.Key == "ignore-unsupported" && config.Truth(s.Joined()) }) {
		r.IgnoreUnsupported = true
	}
	for _, s := range sections {
		s.Values = append(m.keys[s.Key].Values, s.Values...)
		m.keys[s.Key] = s
		m.option(s)
	}
	m.checkSearch()
	for _, s := range m.keys["feature"].Values {
		m.feature(s)
	}
	m.oldFeatures()
	for _, s := range m.keys["weight-file"].Values {
		r.Weights = append(r.Weights, r.WeightsFile(s, s.Value)...)
	}
	for _, s := range m.keys["weight"].Values {
		r.WeightsLine(s)
	}
	label := cmp.Or(append(text.Fields(m.keys["non-terminals"].Joined()), "X")...)
	r.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: label, Feature: m.unknown, Value: unknownPenalty}}
	for _, s := range m.keys["unknown-lhs"].Values {
		if rules := r.UnknownLabels(r.OpenNamed(s, "unknown-word labels", s.Value), m.unknown); len(rules) > 0 && !r.Spec.Fallback.Drop {
			r.Spec.Fallback.Rules = rules
		}
	}
	m.mapping()
}

// overridden applies the settings of a command line. As in Moses, their values replace
// the config's one by one, so that a span limit for the first table spares the glue's.
func overridden(sections []config.Section, overrides map[string][]string) []config.Section {
	for i := range sections {
		sections[i].Key = strings.TrimLeft(sections[i].Key, "-") // the tuner writes --key as [-key]
	}
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		at := slices.IndexFunc(sections, func(s config.Section) bool { return s.Key == key })
		if at < 0 {
			at = len(sections)
			sections = append(sections, config.Section{})
		}
		replaced := config.Section{Setting: config.Setting{Key: key}}
		for _, value := range overrides[key] {
			replaced.Values = append(replaced.Values, config.Setting{Key: "-" + key, Value: value})
		}
		if old := sections[at].Values; len(replaced.Values) > 0 && len(old) > len(replaced.Values) {
			replaced.Values = append(replaced.Values, old[len(replaced.Values):]...)
		}
		sections[at] = replaced
	}
	return sections
}

// checkSearch refuses a phrase-based system that does not name its search, as that is
// Moses' default. Its signs are settings for reordering, and none for a chart.
func (m *reader) checkSearch() {
	for _, key := range []string{"search-algorithm", "max-chart-span", "non-terminals", "unknown-lhs"} {
		if _, given := m.keys[key]; given {
			return
		}
	}
	for _, key := range []string{"weight-d", "distortion-limit", "dl"} {
		if s, given := m.keys[key]; given {
			m.Unsupported(s.Setting, "phrase-based search, with its reordering,")
			return
		}
	}
}

func (m *reader) option(s config.Section) {
	value := s.Joined()
	switch s.Key {
	case "search-algorithm":
		switch m.algorithm = m.Integer(s.Setting, value, 0); m.algorithm {
		case 3, 5, 6, 7, 9:
		case 0, 1:
			m.Unsupported(s.Setting, "phrase-based search, with its reordering,")
		default:
			m.Unsupported(s.Setting, "search-algorithm "+value)
		}
	case "inputtype":
		m.Spec.Input.TreeMarkup = m.Spec.Input.TreeMarkup || value == "3"
		if value != "0" && value != "3" {
			m.Unsupported(s.Setting, "inputtype "+value)
		}
	case "xml-input", "xi":
		m.xmlInput(s.Setting, value)
	case "max-scope":
		m.MaxScope = new(m.Integer(s.Setting, value, 0))
	case "placeholder-factor": // for which 0 does not mean off
		m.Unsupported(s.Setting, "["+s.Key+"]")
	case "cube-pruning-pop-limit", "cbp":
		m.Spec.PopLimit = m.Integer(s.Setting, value, 0)
	case "factor-delimiter", "fd":
		m.Spec.Input.FactorDelimiter = value
	case "drop-unknown", "du":
		m.Spec.Fallback.Drop, m.Spec.Fallback.KeepDigits = config.Truth(value), true
	case "always-create-direct-transopt":
		if config.Truth(value) {
			m.Spec.Fallback.When = grammar.Always
		}
	case "input-factors", "output-factors":
		if n := leadingFactors(strings.Join(text.Fields(value), ",")); n == 0 || n > 1 && s.Key == "output-factors" {
			m.Unsupported(s.Setting, fmt.Sprintf("[%s] %s", s.Key, value))
		}
	case "feature", "weight", "weight-file", "mapping", "max-chart-span", "non-terminals", "unknown-lhs",
		"ttable-file", "ttable-limit", "lmodel-file", "weight-t", "weight-l", "weight-w", "weight-u", "weight-p", "lmodel-dub", "ignore-unsupported":
	default:
		off := value == "false" || value != "" && strings.Trim(value, "0 ") == ""
		if !off && !config.Among(s.Key, ignored) && !config.Among(s.Key, limits) {
			m.Unsupported(s.Setting, "["+s.Key+"]")
		}
	}
}

func (m *reader) xmlInput(s config.Setting, mode string) {
	if mode == "pass-through" {
		return
	}
	m.Spec.Input.TreeMarkup = true
	m.Spec.Input.IgnoreTranslations = mode == "ignore"
	if mode != "ignore" {
		m.Unsupported(s, "[xml-input] "+mode)
	}
}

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
	if m.named[kind]++; m.names[name] {
		m.Fail(s, "another feature is already called %s; give each its own name=", name)
	}
	m.names[name] = true
	defer func() { // after any error about the feature itself
		for _, arg := range slices.Sorted(maps.Keys(args)) {
			if !config.Among(arg, arguments) {
				m.Unsupported(s, "the argument "+arg)
			}
		}
	}()
	if tuneable, ok := args["tuneable"]; ok && !config.Truth(tuneable) || !ok && kind == "UnknownWordPenalty" {
		m.Spec.Untuneable = append(m.Spec.Untuneable, name)
	}
	switch kind {
	case "PhraseDictionaryMemory", "PhraseDictionaryScope3", "RuleTable":
		s.Key = name
		m.table(s, name, args)
	case "PhraseDictionaryOnDisk", "PhraseDictionaryBinary", "PhraseDictionaryCompact", "ProbingPT":
		m.Fail(s, "%s is a binary table and Cairn needs text; use PhraseDictionaryMemory with the table that it was made from", kind)
	case "KENLM", "SRILM", "IRSTLM":
		if factor := cmp.Or(args["factor"], "0"); factor != "0" {
			m.Unsupported(s, "a language model on factor "+factor)
			return
		}
		s.Key = name
		lm, unknown := config.LM{Path: m.LMPath(s, args["path"]), Unknown: m.unknownWords(s, kind, args)}, ""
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
		m.Unsupported(s, "the feature "+kind)
	}
}

func (m *reader) table(s config.Setting, name string, args map[string]string) {
	format := table.Format{Dialect: Strings, SourceFactors: leadingFactors(args["input-factor"])}
	if format.SourceFactors == 0 || leadingFactors(args["output-factor"]) == 0 {
		m.Unsupported(s, "a table whose factors are not the first ones")
	}
	m.Spec.Input.Factors = max(m.Spec.Input.Factors, format.SourceFactors)
	if n, ok := args["num-features"]; ok {
		format.Scores = m.Integer(config.Setting{Key: "num-features", Line: s.Line}, n, 1)
	}
	limit := m.Integer(config.Setting{Key: "table-limit", Line: s.Line}, cmp.Or(args["table-limit"], "20"), 0)
	addTable(&m.System, name, config.Table{Path: m.Path(s, args["path"]), Format: format}, limit)
	m.Spec.Tables[len(m.Tables)-1].Unary = grammar.UnaryNever
}

// mapping gives each table the span limit of its decoding path, and drops the
// tables that are on none.
func (m *reader) mapping() {
	paths, used := map[int]int{}, map[int]bool{} // by table; by path
	for _, s := range m.keys["mapping"].Values {
		f := regexp.MustCompile(`^(?:(\d+)\s+)?T\s+(\d+)$`).FindStringSubmatch(s.Value)
		if f == nil || used[m.Integer(s, cmp.Or(f[1], "0"), 0)] {
			m.Unsupported(s, "a decoding path with a generation step or several steps")
			continue
		}
		path, t := m.Integer(s, cmp.Or(f[1], "0"), 0), m.Integer(s, f[2], 0)
		if paths[t], used[path] = path, true; t >= len(m.Tables) {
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
			m.Tables, m.Spec.Tables = slices.Delete(m.Tables, t, t+1), slices.Delete(m.Spec.Tables, t, t+1)
			continue
		}
		if values := text.Fields(spans.Joined()); path < len(values) {
			m.Spec.Tables[t].MaxSpan = m.Integer(spans.Setting, values[path], 0)
		}
	}
}
