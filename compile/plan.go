package compile

import (
	"context"
	"errors"
	"fmt"

	"cairn/binarize"
	"cairn/index"
	"cairn/index/grammar"
)

// storagePlan says how the rules are stored.
type storagePlan struct {
	form index.Form
	why  string // that form was chosen
	// binarization is nil for flat rules. unproven says that the optimal policy ran out of time.
	binarization *binarize.Plan
	unproven     bool
	coarse       coarseGrammar
	codebooks    []grammar.Codebook // by feature
}

func (j *job) planStorage(ctx context.Context, surveyed *surveyor) (plan *storagePlan, err error) {
	plan = &storagePlan{codebooks: surveyed.codebooks(), coarse: coarseGrammar{kind: j.opts.Coarse}}
	if plan.form, plan.why, err = j.opts.chooseForm(surveyed.meta, surveyed.highestScope); err != nil {
		return nil, err
	}
	if plan.form == index.Flat {
		return plan, nil
	}
	policy := map[string]binarize.Policy{"greedy": binarize.Greedy, "left": binarize.Left, "right": binarize.Right, "optimal": binarize.Optimal}[j.opts.Binarize]
	solving, cancel := context.WithTimeout(ctx, j.opts.SolverTime)
	defer cancel()
	j.opts.Progress("binarizing", 0, -1)
	plan.binarization = surveyed.sequences.Plan(solving, len(surveyed.meta.Labels), policy)
	plan.unproven = policy == binarize.Optimal && !plan.binarization.Proven
	switch {
	case j.opts.Coarse == "subset", j.opts.Coarse == "auto" && surveyed.highestScope > 3:
		plan.coarse = j.subsetGrammar(surveyed.ruleSet, plan.binarization)
	case j.opts.Coarse == "cluster":
		plan.coarse, err = j.clusterGrammar(ctx, surveyed.ruleSet, plan.binarization)
	}
	return plan, errors.Join(err, ctx.Err())
}

// describeIn adds the plan to a model's description.
func (p *storagePlan) describeIn(m *index.Meta) {
	m.Form = p.form
	m.Coarse = p.coarse.labels
	for feature, book := range p.codebooks {
		m.Features[feature].Codebook = book
	}
}

// sequences returns the number of sequence symbols.
func (p *storagePlan) sequences() int {
	if p.binarization == nil {
		return 0
	}
	return len(p.binarization.Rules)
}

// sequenceRules returns the binary rule of each sequence symbol, in a model with so many labels.
func (p *storagePlan) sequenceRules(labels int) (rules []index.Sequence) {
	for i := range p.sequences() {
		rule := p.binarization.Rules[i]
		rules = append(rules, index.Sequence{Left: rule.Left, Right: rule.Right, Coarse: p.coarse.hasSymbol(uint32(labels + i))})
	}
	return rules
}

// appendPath appends a source side in the plan's form.
func (p *storagePlan) appendPath(dst, source []grammar.Symbol) []grammar.Symbol {
	switch p.form {
	case index.LNF:
		return p.binarization.LNF(dst, source)
	case index.ALNF:
		return p.binarization.ALNF(dst, source)
	}
	return append(dst, source...)
}

// manyLabels is the number beyond which a row's anchors, one for each pair of a leading
// gap and a left-hand side, cost more than they share.
const manyLabels = 2000

// chooseForm takes the highest scope outside the glue.
func (o *Options) chooseForm(m *index.Meta, scope int) (form index.Form, why string, err error) {
	const asAsked = "as asked"
	switch {
	case m.Spec.Input.Tree:
		if o.Form != "auto" && o.Form != "flat" || o.wantsCoarse() {
			return form, "", fmt.Errorf("%w: --form and --coarse apply to string rules, and these are tree rules", ErrOption)
		}
		return index.Flat, "tree rules are matched, not parsed", nil
	case o.Form == "flat":
		if scope > 3 {
			o.Warn(fmt.Errorf("the grammar has scope %d, so in flat form long sentences will be very slow; use --form alnf or --max-scope 3", scope))
		}
		return index.Flat, asAsked, nil
	case o.Form == "lnf":
		return index.LNF, asAsked, nil
	case o.Form == "alnf":
		return index.ALNF, asAsked, nil
	case o.wantsCoarse():
		return index.ALNF, "a coarse grammar needs a normal form", nil
	case m.Spec.RulesPerSentence:
		return index.ALNF, "rules come with each sentence, and may have any scope", nil
	case scope > 3:
		return index.ALNF, fmt.Sprintf("rules have scope up to %d, and only a normal form parses them in cubic time", scope), nil
	case scope <= 1:
		return index.Flat, fmt.Sprintf("rules have scope at most %d, so a normal form would save nothing", scope), nil
	case len(m.Labels) > manyLabels:
		return index.Flat, fmt.Sprintf("among %d labels, anchored rules would share little", len(m.Labels)), nil
	}
	return index.ALNF, fmt.Sprintf("rules have scope up to %d, and anchoring them shares the work on their outer gaps", scope), nil
}
