package joshua

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/lm/lmfile"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ignored lists the keys that affect only pruning, speed or reporting.
const ignored = `topn useuniquenbest outputformat threads numparalleldecoders includealignindex maxnodes
	trueoovsonly serverport servertype usestructuredoutput usedotchart moses showweights verbose v cachedrulessize
	usetreenbest addcombinedcost amortize rescoreforestweight parse reorderinglimit c config
	inputfile nbestlist useleftequivalentstate userightequivalentstate usecubeprune usebeamandthresholdprune
	fuzz1 fuzz2 maxnitems relativethreshold maxnrules parallelfilesprefix nodotchart filtergrammar fragmentmap
	usekenlm usesentspecifictm inputtype`

const oovPenalty = -100

// sourcePath is the feature of a lattice's scores.
const sourcePath = "SourcePath"

// escapes are applied to the words of the input, and so expected in the rules.
func escapes() []grammar.Escape {
	return []grammar.Escape{{From: "[", To: "-lsb-"}, {From: "]", To: "-rsb-"}, {From: "|", To: "-pipe-"}}
}

func newSystem() config.System {
	return config.System{
		Conventions: Toolkit{},
		Spec: grammar.Spec{
			Goal: "GOAL", PopLimit: 100, PopsPerSpan: true,
			Input:    grammar.Input{Markers: true, Annotations: true, Escapes: escapes(), Segments: true, TargetSeparator: " ||| ", LatticeFeature: sourcePath},
			Fallback: grammar.Fallback{When: grammar.Always},
		},
		Default: config.ZeroWeight,
	}
}

// addTable adds a table; a span of -1 means any span, and for a text table only from the first token.
func addTable(s *config.System, owner string, span int, t config.Table) {
	if t.Format.Dialect == nil {
		t.Format.Dialect = Thrax
	}
	startOnly := span < 0 && !config.IsDir(t.Path)
	s.AddTable(grammar.Table{Name: owner, Dense: "tm_" + owner + "_", Scale: grammar.Negated,
		MaxSpan: max(span, 0), StartOnly: startOnly, Glue: startOnly, Limit: 20}, t)
}

func optionsOf(line string) (string, map[string]string) {
	return config.Options(line, regexp.MustCompile(`\s-([A-Za-z][\w-]*)`))
}

// reader reads a config.
type reader struct{ *config.Reader }

// ReadConfig reads a joshua.config.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	(&reader{r}).read(lines)
}

func (r *reader) read(lines []config.Setting) {
	r.System = newSystem()
	label := "X"
	limit := 20
	penalty := ""
	var functions []config.Setting
	var oovList, customTable config.Setting
	hasHierarchicalTable := false
	var fromFile []text.Weight
	for _, s := range lines {
		key, value, isSetting := strings.Cut(s.Value, "=")
		if !isSetting {
			r.WeightsLine(s)
			continue
		}
		s.Key = text.Trim(key)
		s.Value = text.Trim(value)
		key = strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(s.Key))
		switch key {
		case "tm":
			if isCustom := r.table(s); isCustom {
				customTable = s
			} else {
				hasHierarchicalTable = true
			}
		case "lm":
			f := regexp.MustCompile(`^(\S+)\s+(\d+)\s+(\S+)\s+\S+\s+\S+\s+(.+)$`).FindStringSubmatch(s.Value)
			if f == nil {
				r.Fail(s, "expected: lm = TYPE ORDER MINIMIZE RIGHT_STATE CEILING FILE")
				continue
			}
			s.Value = fmt.Sprintf("LanguageModel -lm_type %s -lm_order %s -lm_file %s", f[1], f[2], f[4])
			if f[3] == "true" {
				s.Value = "StateMinimizing" + s.Value
			}
			functions = append(functions, s)
		case "featurefunction":
			functions = append(functions, s)
		case "weightsfile":
			fromFile = addRepeats(r.WeightsFile(s, s.Value))
		case "poplimit":
			r.Spec.PopLimit = r.Integer(s, s.Value, 0)
		case "numtranslationoptions":
			limit = r.Integer(s, s.Value, 0)
		case "goalsymbol":
			r.Spec.Goal = config.BareLabel(s.Value)
		case "defaultnonterminal":
			label = config.BareLabel(s.Value)
		case "markoovs":
			if config.Truth(s.Value) {
				r.Spec.Fallback.Suffix = "_OOV"
			}
		case "lmfile", "tmfile", "gluefile":
			r.Fail(s, "%s is from a config too old to read; write tm = and lm = lines instead", s.Key)
		case "oovlist":
			oovList = s
		default:
			r.otherSetting(s, key)
		}
	}
	if customTable.Key != "" && !hasHierarchicalTable {
		r.Unsupported(customTable, "phrase-based search, which a phrase grammar with no hierarchical grammar beside it needs,")
	}
	r.Weights = append(fromFile, r.Weights...)
	r.Spec.Input.ProjectCase = r.Spec.Input.ProjectCase && r.Spec.Input.Lowercase // which is where Joshua notes the case
	if len(r.Tables) == 0 {
		r.Warn(r.At(config.Setting{}, "read as a joshua config, it names no rule table, so every word is copied"))
		addTable(&r.System, "pt", 0, config.Table{Absent: true})
		r.Spec.RulesPerSentence = true
	}
	if !slices.ContainsFunc(r.Spec.Tables, func(t grammar.Table) bool { return t.Name == "glue" }) {
		r.AddGlue([]string{label})
	}
	for i := range r.Spec.Tables {
		r.Spec.Tables[i].Limit = limit
	}
	for _, s := range functions {
		penalty = cmp.Or(r.function(s), penalty)
	}
	r.shadowFeatures(penalty)
	r.dropIdleSourcePath()
	if penalty == "" {
		r.Warn(r.At(config.Setting{}, "copying a word costs nothing, as in Joshua; to change that, add feature-function = OOVPenalty and its weight"))
	}
	r.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: label, Feature: penalty, Value: oovPenalty}}
	switch fields := text.Fields(oovList.Value); {
	case len(fields) == 1:
		r.Spec.Fallback.Rules = r.UnknownLabels(r.OpenNamed(oovList, "unknown-word labels", oovList.Value), penalty)
	case len(fields) > 1:
		in, _ := text.NewReader(r.File, strings.NewReader(oovList.Value), text.Options{}) // cannot fail on valid text
		in.Number = oovList.Line - 1
		r.Spec.Fallback.Rules = r.UnknownLabels(in, penalty)
	}
}

// otherSetting handles one that is about the input, or that Cairn has no use for. key is
// its name in normal form.
func (r *reader) otherSetting(s config.Setting, key string) {
	off := s.Value == "false" || s.Value == ""
	switch {
	case key == "maxlen":
		r.Warn(r.At(s, "maxlen is ignored: a sentence is translated whole, or refused if it is over decode's --max-words"))
	case off && key == "latticedecoding": // Joshua takes any value for on, but no sentence should then be mistaken for a lattice
		r.Spec.Input.LatticePrefix = "((('"
	case key == "latticedecoding":
		r.Spec.Input.LatticePrefix = "((("
	case off && (key == "lowercase" || key == "segmentoovs"):
		r.Warn(r.At(s, "%s is off, as it says here; Joshua turns it on whatever its value", s.Key))
	case off:
	case key == "lowercase":
		r.Spec.Input.Lowercase = true
	case key == "projectcase":
		r.Spec.Input.ProjectCase = true
	case key == "rescoreforest":
		r.Warn(r.At(s, "%s is not supported: only the first of its three lists is made, which references do not change", s.Key))
	case !config.Among(key, ignored) && key+s.Value != "searchcky":
		r.Unsupported(s, "the setting "+s.Key)
	}
}

// dropIdleSourcePath drops a weight for lattices that Joshua would not use.
func (r *reader) dropIdleSourcePath() {
	if slices.Contains(r.Declared, sourcePath) {
		return
	}
	r.Weights = slices.DeleteFunc(r.Weights, func(w text.Weight) bool {
		if w.Name == sourcePath {
			r.Warn(w.Errorf("the weight of %s is ignored, as in Joshua, since there is no feature-function = %[1]s", sourcePath))
		}
		return w.Name == sourcePath
	})
}

// shadowFeatures leaves out the rules' own values of the features that functions
// compute. Joshua gives the weight of such a name to the function alone.
func (r *reader) shadowFeatures(penalty string) {
	names := append([]string{penalty}, r.Declared...)
	for _, lm := range r.Spec.LMs {
		names = append(names, lm.Feature)
	}
	for _, c := range r.Spec.Counters {
		names = append(names, c.Feature)
	}
	for i := range r.Tables {
		r.Tables[i].Format.Shadowed = names
	}
}

// addRepeats sums the weights of a name, as Joshua does within a weights file.
func addRepeats(weights []text.Weight) []text.Weight {
	sums := map[string]float64{}
	for _, w := range weights {
		sums[w.Name] += w.Values[0]
		w.Values[0] = sums[w.Name]
	}
	return weights
}

func (r *reader) table(s config.Setting) (isCustom bool) {
	kind, args := optionsOf(s.Value)
	if old := regexp.MustCompile(`^(\S+)\s+([^-\s]\S*)\s+(-?\d+)\s+(.+)$`).FindStringSubmatch(s.Value); old != nil {
		kind = old[1]
		args = map[string]string{"owner": old[2], "maxspan": old[3], "path": old[4]}
	}
	if kind == "phrase" && args["owner"] == customOwner {
		r.customTable(s, args["path"])
		return true
	}
	if kind != "thrax" && kind != "hiero" {
		r.Unsupported(s, "the grammar type "+kind)
		return false
	}
	if args["owner"] == "" || args["maxspan"] == "" {
		r.Fail(s, "expected: tm = thrax -owner NAME -maxspan N -path FILE")
	}
	addTable(&r.System, args["owner"], r.Integer(config.Setting{Key: "maxspan", Line: s.Line}, args["maxspan"], -1), config.Table{Path: r.Path(s, args["path"])})
	return false
}

// customOwner is the owner of the rules that Joshua's server adds to.
const customOwner = "custom"

// customTable adds such rules, which have no span limit. Until a rule is added, their file need not exist.
func (r *reader) customTable(s config.Setting, name string) {
	path, ok := r.Find(name)
	if name == "" || !ok {
		r.Warn(r.At(s, "the custom grammar %q does not exist, so it adds no rules, as in Joshua", name))
		return
	}
	addTable(&r.System, customOwner, 0, config.Table{Path: path})
}

// function adds a feature function, and returns its name if it scores copy rules.
func (r *reader) function(s config.Setting) string {
	switch name, args := optionsOf(s.Value); name {
	case "LanguageModel", "StateMinimizingLanguageModel":
		feature := fmt.Sprint("lm_", len(r.LMs))
		unknown := ""
		lm := config.LM{Path: r.LMPath(s, args["lm_file"])}
		if order, ok := args["lm_order"]; ok && name == "LanguageModel" {
			lm.MaxOrder = r.Integer(config.Setting{Key: "lm_order", Line: s.Line}, order, 1)
		}
		if args["lm_type"] == "berkeleylm" && name == "LanguageModel" { // the other is always KenLM
			lm.Unknown = lmbuild.Unknown{Absent: lmbuild.AbsentProb, Flat: true}
		}
		if _, ok := args["oov_feature"]; ok {
			unknown = feature + "_oov"
		}
		if classes, ok := args["class_map"]; ok {
			lm.Classes = r.Path(s, classes)
			lm.ClassSyntax = lmfile.WordAndClass
		}
		r.AddLM(feature, unknown, lm)
		r.Spec.LMs[len(r.LMs)-1].ScoresStart = lm.Classes != "" && name == "StateMinimizingLanguageModel"
	case "WordPenalty":
		value := -math.Log10E
		if given, ok := args["value"]; ok {
			value = r.Number(s, given)
		}
		r.Count(name, grammar.TargetWords, value, 0)
	case "PhrasePenalty":
		for i, t := range r.Spec.Tables {
			if t.Name == cmp.Or(args["owner"], "pt") {
				r.Count(name, grammar.TableRules, 1, i)
			}
		}
	case sourcePath:
		r.Declared = append(r.Declared, name)
	case "OOVPenalty":
		return name
	default:
		r.Unsupported(s, "the feature function "+name)
	}
	return ""
}
