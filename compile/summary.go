package compile

import (
	"time"

	"cairn/store"
)

// Summary reports on a compile or a prune.
type Summary struct {
	// Read is Kept plus the rules in Dropped. Supplied glue is not counted.
	Read, Kept int64
	Dropped    []Drop
	// Shrunk has an entry for each table other than glue, under Options.Shrink.
	Shrunk []Shrunk
	// Dialect is the syntax of the first table.
	Dialect string

	// Form is the form that the rules are stored in, and Why the reason for it.
	Form, Why string
	// Symbols counts the symbols that binarization introduced; Anchors, the
	// further symbols, such as S\NNP, that stand for rules without their leading gaps.
	Symbols, Anchors int
	// Unproven says that the optimal policy ran out of time.
	Unproven bool
	// CoarseRules and CoarseSymbols are the coarse grammar's shares, from 0 to 1.
	CoarseRules, CoarseSymbols float64

	// Bytes is the model's size, of which LMBytes are language models.
	Bytes, LMBytes int64
	Elapsed        time.Duration
}

// Drop counts the rules that were dropped for one reason.
type Drop struct {
	Reason string
	Rules  int64
}

// count fills in Kept and Dropped, given Read.
func (s *Summary) count(t tally) {
	s.Kept = s.Read
	for r := kept + 1; r < reasons; r++ {
		if t[r] > 0 {
			s.Dropped = append(s.Dropped, Drop{r.String(), t[r]})
			s.Kept -= t[r]
		}
	}
}

// summaryOf puts together what the stages report.
func summaryOf(tables *spooledTables, shrunk []Shrunk, plan *storagePlan, written *findings, manifest store.Manifest) Summary {
	s := Summary{
		Read: tables.read, Shrunk: shrunk, Dialect: tables.system.Spec.Tables[0].Dialect,
		Form: plan.form.String(), Why: plan.why, Symbols: plan.sequences(), Anchors: len(written.anchors), Unproven: plan.unproven,
		CoarseSymbols: plan.coarse.share,
	}
	if plan.coarse.labels != nil {
		s.CoarseRules = float64(written.coarse) / float64(max(written.encoded, 1))
	}
	dropped := tables.dropped
	dropped.merge(&written.dropped)
	for _, table := range shrunk {
		dropped[unimportant] += table.Rules - table.Kept
	}
	s.count(dropped)
	for _, f := range manifest.Files {
		s.Bytes += f.Size
		if f.Mapped() {
			s.LMBytes += f.Size
		}
	}
	return s
}
