package binarize

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/crillab/gophersat/solver"
)

// program is the paper's integer program (§3.2, equations 1 to 5) for a group
// of sequences. Symbols that the solution already has are constants.
type program struct {
	have    *solution
	vars    int
	symbol  map[sequence]int   // T: the variable of each symbol that may be added
	pairs   map[sequence][]int // A: the variable of each split, by split point less 1
	cost    []int              // the T variables
	clauses [][]int
}

func newProgram(have *solution, group []sequence) *program {
	p := &program{have: have, symbol: map[sequence]int{}, pairs: map[sequence][]int{}}
	for _, seq := range group {
		p.clauses = append(p.clauses, p.splitsOf(seq)) // (3)
	}
	return p
}

func (p *program) splitsOf(seq sequence) []int {
	if p.pairs[seq] != nil {
		return p.pairs[seq]
	}
	var pairs []int
	for k := 1; k < seq.len(); k++ {
		p.vars++
		pair := p.vars
		pairs = append(pairs, pair)
		left, right := seq.cut(k)
		for _, part := range []sequence{left, right} {
			if !p.have.has(part) {
				t := p.symbolOf(part)
				p.clauses = append(p.clauses, []int{-pair, t}) // (5)
			}
		}
	}
	p.pairs[seq] = pairs
	return pairs
}

func (p *program) symbolOf(seq sequence) int {
	if p.symbol[seq] == 0 {
		p.vars++
		t := p.vars
		p.symbol[seq] = t
		p.cost = append(p.cost, t)
		if p.have.splits[seq] == 0 {
			pairs := p.splitsOf(seq)
			p.clauses = append(p.clauses, append([]int{-t}, pairs...)) // (4)
		}
	}
	return p.symbol[seq]
}

// solve looks for splits that add at most limit symbols. If it finds none,
// impossible says whether that is proven.
func (p *program) solve(ctx context.Context, limit int) (splits map[sequence]int, added int, impossible bool) {
	var constraints []solver.CardConstr
	for _, clause := range p.clauses {
		constraints = append(constraints, solver.AtLeast1(slices.Clone(clause)...))
	}
	unused := solver.CardConstr{AtLeast: len(p.cost) - limit}
	for _, t := range p.cost {
		unused.Lits = append(unused.Lits, -t)
	}
	model, status := satisfy(ctx, append(constraints, unused))
	if status != solver.Sat {
		return nil, 0, status == solver.Unsat
	}
	isTrue := func(v int) bool { return model[v-1] }
	splits = map[sequence]int{}
	for seq, pairs := range p.pairs {
		splits[seq] = 1 + slices.IndexFunc(pairs, isTrue)
	}
	for _, t := range p.cost {
		if isTrue(t) {
			added++
		}
	}
	return splits, added, false
}

// solverInUse guards a package-level buffer inside gophersat.
var solverInUse sync.Mutex

// satisfy runs gophersat until it decides or ctx ends. The solver has no way to
// be stopped, but it can be made to send each clause that it learns: closing
// that channel ends it with a panic, which is recovered here. Any other panic is a bug,
// and goes on in the caller's goroutine.
func satisfy(ctx context.Context, constraints []solver.CardConstr) (model []bool, status solver.Status) {
	solverInUse.Lock()
	defer solverInUse.Unlock()
	learned, done := make(chan string, 64), make(chan struct{})
	status = solver.Indet
	var bug error
	defer func() {
		if bug != nil {
			panic(bug)
		}
	}()
	go func() {
		defer close(done)
		defer func() {
			if r := recover(); r != nil && (ctx.Err() == nil || fmt.Sprint(r) != "send on closed channel") {
				bug = fmt.Errorf("the SAT solver failed: %v\n%s", r, debug.Stack())
			}
		}()
		s := solver.New(solver.ParseCardConstrs(constraints))
		s.Certified = true
		s.CertChan = learned
		result := s.Solve()
		if result == solver.Sat {
			model = s.Model()
		}
		status = result
	}()
	for {
		select {
		case <-learned:
		case <-done:
			return model, status
		case <-ctx.Done():
			close(learned)
			<-done
			return model, status
		}
	}
}
