package compile

import (
	"context"
	"slices"

	"cairn/binarize"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/text"
)

// coarseGrammar is a model's coarse grammar. Without one, it has only a kind.
type coarseGrammar struct {
	kind   string  // as in Options.Coarse
	labels []int32 // see index.Meta.Coarse
	// subset says, by label or sequence symbol, whether a subset grammar has it. It is nil for any other kind.
	subset []bool
	// share is its number of symbols over the fine grammar's.
	share float64
}

func (g *coarseGrammar) hasSymbol(id uint32) bool { return g.subset == nil || g.subset[id] }

func (g *coarseGrammar) hasRule(lhs uint32, path []grammar.Symbol) bool {
	if g.subset == nil {
		return true
	}
	excluded := func(s grammar.Symbol) bool { return s.Kind() != grammar.Word && !g.subset[s.ID()] }
	return g.subset[lhs] && !slices.ContainsFunc(path, excluded)
}

// joinsPhrases reports whether a label is the glue's. The coarse pass must be able to copy
// words and glue them together, so such a label is kept as it is.
func (s *ruleSet) joinsPhrases(label int) bool {
	return s.glueLabels[label] || s.meta.Labels[label] == s.meta.Spec.Goal
}

func (j *job) subsetGrammar(rules *ruleSet, binarization *binarize.Plan) coarseGrammar {
	g := coarseGrammar{kind: "subset", subset: binarization.Subset(j.opts.CoarseSymbols, j.opts.CoarseSequences)}
	for _, r := range rules.meta.Spec.Fallback.Rules {
		g.subset[rules.label(r.Label)] = true
	}
	for plain, soft := range rules.softLabels {
		isChosen := g.subset[plain] || g.subset[soft] || rules.joinsPhrases(int(plain))
		g.subset[plain] = isChosen
		g.subset[soft] = isChosen
	}
	for label := range rules.meta.Labels {
		g.subset[label] = g.subset[label] || rules.joinsPhrases(label)
		if g.subset[label] {
			g.labels = append(g.labels, int32(label))
		} else {
			g.labels = append(g.labels, index.Excluded)
		}
	}
	chosen := 0
	for _, in := range g.subset {
		if in {
			chosen++
		}
	}
	g.share = float64(chosen) / float64(len(g.subset))
	return g
}

func (j *job) clusterGrammar(ctx context.Context, rules *ruleSet, binarization *binarize.Plan) (coarseGrammar, error) {
	classes, err := j.readClasses(ctx)
	if err != nil {
		return coarseGrammar{}, err
	}
	labels := rules.meta.Labels
	for label, name := range labels {
		if rules.joinsPhrases(label) {
			classes[name] = " " + name // no class in a file can have this name
		}
	}
	for plain, soft := range rules.softLabels { // which have classes of their own, so that no unary rule leads back
		classes[labels[soft]] = index.SoftLabel(classes[labels[plain]])
	}
	g := coarseGrammar{kind: "cluster", labels: binarize.Cluster(labels, classes)}
	g.share = float64(binarization.Projected(g.labels)) / float64(len(labels)+len(binarization.Rules))
	return g, nil
}

func (j *job) readClasses(ctx context.Context) (map[string]string, error) {
	if j.opts.Classes == "" {
		return binarize.PennClasses(), nil
	}
	in, err := j.files.Lines(ctx, "classes", j.opts.Classes)
	if err != nil {
		return nil, err
	}
	classes := map[string]string{}
	for in.ScanValid() {
		if text.Comment(in.Text) {
			continue
		}
		fields := text.Fields(string(in.Text))
		if len(fields) < 2 {
			return nil, in.Errorf("expected a class name and then its labels")
		}
		for _, label := range fields[1:] {
			if class, taken := classes[label]; taken && class != fields[0] {
				return nil, in.Errorf("%s is already in the class %s; give each label one class", label, class)
			}
			classes[label] = fields[0]
		}
	}
	return classes, in.Err()
}
