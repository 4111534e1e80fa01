package input

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// A lattice in the Python lattice format (PLF) is a tuple of nodes, and a node is a tuple
// of the arcs that leave it. An arc has a word, any number of scores, and the distance to
// the node that it leads to. The last node is not written. So this is "ein haus" or "haus":
//
//	((('ein', -0.2, 1), ('haus', -0.5, 2),), (('haus', -0.7, 1),),)
//
// In place of its scores an arc may have named features: ('ein', {'Cost': 0.1}, 1).

// Arc is a word of a lattice, between two of its nodes. Every arc leads to a higher
// node, and lies on some path from node 0 to the highest.
type Arc struct {
	From, To int
	Scores   []Score
}

// Score is the value of a feature on an arc.
type Score struct {
	Feature string
	Value   float64
}

// Epsilon is the token of an arc that has no word.
const Epsilon = "*EPS*"

const (
	usualLatticePrefix = "((('"
	emptyLattice       = "()"
)

// plfReader keeps its first error, after which it reads nothing more.
type plfReader struct {
	Sentence
	line   string
	at     int
	spec   *grammar.Input
	limits Limits
	err    error
}

func readLattice(line string, spec *grammar.Input, limits Limits) (Sentence, error) {
	if line == "" {
		return Sentence{}, nil
	}
	r := &plfReader{line: line, spec: spec, limits: limits}
	nodes := 0
	r.list('(', ')', func() {
		r.list('(', ')', func() { r.arc(nodes) })
		nodes++
	})
	if r.peek() != endOfLine {
		r.fail("%.20q follows its last bracket", r.line[r.at:])
	}
	if r.err != nil || nodes == 0 {
		return Sentence{}, r.err
	}
	return r.connected(nodes)
}

func (r *plfReader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("at byte %d of the lattice, %w", r.at+1, fmt.Errorf(format, args...))
	}
	r.at = len(r.line)
}

const endOfLine = -1

// peek returns the next byte that is not white space.
func (r *plfReader) peek() int {
	for r.at < len(r.line) && text.IsSpace(r.line[r.at]) {
		r.at++
	}
	if r.at == len(r.line) {
		return endOfLine
	}
	return int(r.line[r.at])
}

func (r *plfReader) take(c byte) bool {
	if r.peek() != int(c) {
		return false
	}
	r.at++
	return true
}

func (r *plfReader) expect(c byte) {
	if !r.take(c) {
		r.failWithout(fmt.Sprintf("%q", c))
	}
}

func (r *plfReader) failWithout(expected string) {
	const example = "a lattice looks like ((('word',-0.5,1),),)"
	if r.peek() == endOfLine {
		r.fail("the line ends where %s should be; %s", expected, example)
	} else {
		r.fail("%.20q stands where %s should be; %s", r.line[r.at:], expected, example)
	}
}

// list reads items between two brackets, with a comma after each but perhaps the last.
func (r *plfReader) list(opening, closing byte, item func()) {
	r.expect(opening)
	for r.err == nil && !r.take(closing) {
		item()
		if !r.take(',') {
			r.expect(closing)
			return
		}
	}
}

// quoted reads a word. It ends at the first quote that the given byte follows, so a
// word such as l' needs no escape.
func (r *plfReader) quoted(follower byte) string {
	quote := r.peek()
	if quote != '\'' && quote != '"' {
		r.failWithout("a word in quotes")
		return ""
	}
	var word []byte
	for at := r.at + 1; at < len(r.line); at++ {
		c := r.line[at]
		if int(c) == quote && r.isNext(follower, at+1) {
			if len(word) == 0 || slices.ContainsFunc(word, text.IsSpace) {
				r.fail("%.40q is not one word", word)
				return ""
			}
			r.at = at + 1
			return string(word)
		}
		if c == '\\' && r.spec.LatticeFeature == "" && at+1 < len(r.line) {
			at++
		}
		word = append(word, r.line[at])
	}
	r.fail("a word has no closing quote with %q after it", follower)
	return ""
}

func (r *plfReader) isNext(c byte, at int) bool {
	for at < len(r.line) && text.IsSpace(r.line[at]) {
		at++
	}
	return at < len(r.line) && r.line[at] == c
}

func (r *plfReader) number() float64 {
	r.peek()
	length := strings.IndexAny(r.line[r.at:], ",)} \t")
	if length <= 0 {
		r.failWithout("a number with a comma or bracket after it")
		return 0
	}
	v, err := text.Number(r.line[r.at : r.at+length])
	if err != nil {
		r.fail("a score or distance is %w", err)
		return 0
	}
	r.at += length
	return v
}

func (r *plfReader) arc(from int) {
	if r.limits.Arcs > 0 && len(r.Arcs) == r.limits.Arcs {
		r.fail("there are more than %d arcs; prune it or raise --max-arcs", r.limits.Arcs)
	}
	var word string
	var numbers []float64
	arc := Arc{From: from}
	r.list('(', ')', func() {
		switch {
		case word == "":
			word = r.quoted(',')
		case r.peek() == '{':
			r.list('{', '}', func() { arc.Scores = append(arc.Scores, r.namedScore()) })
		default:
			numbers = append(numbers, r.number())
		}
	})
	if len(numbers) == 0 {
		r.fail("an arc needs a word and a distance")
		return
	}
	scores := numbers[:len(numbers)-1]
	distance := numbers[len(numbers)-1]
	switch {
	case distance < 1:
		r.fail("the arc %.40q has the distance %g; arcs must lead forwards, so that there is no cycle", word, distance)
	case distance != math.Trunc(distance) || distance > float64(len(r.line)):
		r.fail("the arc %.40q ends with %g, which is not a distance to another node", word, distance)
	case len(scores) > 1 && r.spec.LatticeFeature != "":
		r.fail("the arc %.40q has %d scores, but this model takes one, as %s", word, len(scores), r.spec.LatticeFeature)
	default:
		arc.To = from + int(distance)
	}
	for k, v := range scores {
		arc.Scores = append(arc.Scores, Score{r.featureOf(k), v})
	}
	r.Tokens = append(r.Tokens, word)
	r.Arcs = append(r.Arcs, arc)
}

func (r *plfReader) featureOf(score int) string {
	if r.spec.LatticeFeature != "" {
		return r.spec.LatticeFeature
	}
	return "LatticeCost_" + strconv.Itoa(score)
}

func (r *plfReader) namedScore() Score {
	name := r.quoted(':')
	r.expect(':')
	return Score{name, r.number()}
}

// connected returns the lattice without the arcs that lie on no path to its last node.
func (r *plfReader) connected(last int) (s Sentence, err error) {
	const unreached = -1
	longest := make([]int, last+1) // the most words on a path from node 0
	for node := 1; node <= last; node++ {
		longest[node] = unreached
	}
	for i, arc := range r.Arcs {
		if arc.To > last {
			return s, fmt.Errorf("the lattice's arc %.40q leads from node %d to node %d, but its last node is %d", r.Tokens[i], arc.From, arc.To, last)
		}
		words := longest[arc.From]
		if words != unreached && r.Tokens[i] != Epsilon {
			words++
		}
		longest[arc.To] = max(longest[arc.To], words)
	}
	if longest[last] == unreached {
		return s, fmt.Errorf("no path of the lattice leads to its last node, which is %d", last)
	}
	leadsToLast := make([]bool, last+1)
	leadsToLast[last] = true
	for i := len(r.Arcs) - 1; i >= 0; i-- {
		arc := r.Arcs[i]
		leadsToLast[arc.From] = leadsToLast[arc.From] || leadsToLast[arc.To]
	}
	for i, arc := range r.Arcs {
		if longest[arc.From] != unreached && leadsToLast[arc.To] {
			s.Tokens = append(s.Tokens, r.Tokens[i])
			s.Arcs = append(s.Arcs, arc)
		}
	}
	return s, r.limits.checkWords(longest[last])
}
