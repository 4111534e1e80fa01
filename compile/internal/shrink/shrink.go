// Package shrink drops the rules that matter least from a spool.
//
// A rule matters if it is used often, and if smaller rules cannot do its job (Zens, Stanton
// and Xu 2012). The work is four steps, of which none holds the rules in memory:
//
//	survey      counts each table's rules, and finds where it keeps their counts    survey.go, counts.go
//	gains       scores each rule against the best way to compose it from two       splits.go, gains.go
//	importance  compares each rule with the others of its source side              importance.go
//	choice      keeps each table's most important rules                            choice.go
//
// Rules are known by hashes of their content, and every tie is broken by such a hash. So the
// choice does not depend on the order of the rules, the threads or the memory.
package shrink

import (
	"context"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/spool"
	"cairn/index"
)

// Config says what to shrink, and by how much.
type Config struct {
	// OneIn is N, where about one rule in N is to be kept.
	OneIn int

	Meta   *index.Meta
	Scorer *index.Scorer
	// Words is the size of the vocabulary.
	Words int
	// TableLimit, if not 0, is the compile's limit on the rules of a source side.
	TableLimit int
	// Exempt reports the rules that are neither dropped nor used as parts, such as glue.
	Exempt func(*spool.Rule) bool

	// Space is for the sorts. Its Memory bytes are lent to the table of parts meanwhile.
	Space  *extsort.Space
	Memory int64
	// Progress is told the name of each step.
	Progress func(step string)
}

// Report says what was done to one table.
type Report struct {
	// Rules leaves out the exempt rules. Dropped is how many of them went.
	Rules, Dropped int64
	// Spared says that the table was left whole, because it is so small a part of the grammar.
	Spared bool
	// Counts says where the rules' counts were found, or is "" if the table has none.
	Counts string
}

// job is one run.
type job struct {
	Config
	spool  *spool.Spool
	tables []tableFacts
}

// Run shrinks the spool, and returns a report for each table.
func Run(ctx context.Context, rules *spool.Spool, config Config) ([]Report, error) {
	j := &job{Config: config, spool: rules}
	j.Progress("counting rules")
	tables, err := j.survey(ctx)
	if err != nil {
		return nil, err
	}
	j.tables = tables

	j.Progress("composing rules")
	j.Space.SetMemory(0)
	gains, err := j.findGains(ctx)
	if err != nil {
		return nil, err
	}
	j.Space.SetMemory(j.Memory)

	j.Progress("ranking rules")
	byImportance, err := j.rank(ctx, gains)
	if err != nil {
		return nil, err
	}
	dropped, reports, err := j.choose(ctx, byImportance)
	if err != nil {
		return nil, err
	}
	return reports, rules.Drop(ctx, dropped.has)
}

// competes reports whether a rule may be dropped.
func (j *job) competes(r *spool.Rule) bool { return !j.tables[r.Table].spared && !j.Exempt(r) }

// visitor is a spool.Visitor made of functions. done may be nil.
type visitor struct {
	visit func(*spool.Rule) error
	done  func() error
}

func (v visitor) Visit(r *spool.Rule) error { return v.visit(r) }

func (v visitor) Done() error {
	if v.done == nil {
		return nil
	}
	return v.done()
}

// replay visits the rules. Each worker of the spool gets the visitor that is made for its number.
func (j *job) replay(ctx context.Context, visitorOf func(worker int) visitor) error {
	visitors := make([]visitor, j.spool.Workers())
	for worker := range visitors {
		visitors[worker] = visitorOf(worker)
	}
	return spool.Replay(ctx, j.spool, spool.WholeRules, visitors)
}
