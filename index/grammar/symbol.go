// Package grammar holds the symbol and rule types of a synchronous
// context-free grammar, and the toolkit-neutral description of a model.
package grammar

// Kind says what a Symbol stands for.
type Kind uint8

// The kinds of symbol, in the order in which they sort.
const (
	// Gap is a right-hand-side non-terminal. On the source side its id is a
	// label; on the target side it is the number, from 0, of the source gap
	// that it is linked to.
	Gap Kind = iota
	// Lead is a source side's leading gap after a normal form has moved it to
	// the end, so that the rule is indexed by what follows it.
	Lead
	// Node opens an inner node of a source tree fragment; its id is a label.
	Node
	// Word is a terminal; its id is a vocabulary id.
	Word
)

// Symbol is a Kind and an id packed so that symbols sort by kind, then by id.
type Symbol uint32

const idBits = 30

// MaxID is the largest id that a Symbol can hold.
const MaxID = 1<<idBits - 1

// Close ends the innermost open Node of a source tree fragment.
const Close = Symbol(Node)<<idBits | MaxID

// The vocabulary ids that every model reserves.
const (
	Unknown uint32 = iota // <unk>
	Begin                 // <s>
	End                   // </s>
)

// Of returns the symbol of kind k with the given id.
func (k Kind) Of(id uint32) Symbol { return Symbol(k)<<idBits | Symbol(id) }

// Kind returns the symbol's kind.
func (s Symbol) Kind() Kind { return Kind(s >> idBits) }

// ID returns the symbol's id.
func (s Symbol) ID() uint32 { return uint32(s & MaxID) }

// Count returns the number of symbols of kind k in side.
func (k Kind) Count(side []Symbol) int {
	n := 0
	for _, s := range side {
		if s.Kind() == k {
			n++
		}
	}
	return n
}
