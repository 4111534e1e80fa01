package pairs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// variety is the language of one side, in all the TMX files of a reader.
type variety struct {
	// wanted is a code such as en, which also stands for en-GB. It is "" until the language is chosen.
	wanted code
	// first is the code of the first variant that was taken.
	first code
	// isExact says that a unit has had two varieties side by side. Only the variety first is then taken.
	isExact bool
}

// picker takes a source and a target from the variants of each unit of a file.
type picker struct {
	*file
	// isGiven says that the languages were chosen before this file, which may then have others too.
	isGiven bool
	// seen lists the file's first languages, and mixed the codes that there has been a warning of.
	seen, mixed []string
	// found says that some unit has given a pair.
	found     bool
	firstFlaw error
}

func (f *file) newPicker() *picker {
	p := &picker{file: f, isGiven: f.Languages != nil}
	for side, written := range f.Languages {
		p.varieties[side].wanted = cmp.Or(p.varieties[side].wanted, codeOf(written))
	}
	return p
}

func (p *picker) errChoose(cause string, example [2]code) error {
	remedy := fmt.Sprintf("choose a source and a target, as in --languages %s,%s", example[source], example[target])
	if p.content == Glossary {
		remedy = "compile the model with --languages, which then chooses"
	}
	return fmt.Errorf("%s; %s", cause, remedy)
}

// pairOf leaves both sides empty if the unit lacks a language. inHeader is the header's srclang.
func (p *picker) pairOf(u unit, inHeader code) (Pair, error) {
	const mostSeen = 30
	pair := Pair{Line: u.line, Flaw: u.flaw}
	if u.flaw != nil {
		p.firstFlaw = cmp.Or(p.firstFlaw, p.at(u.line, u.flaw))
		return pair, nil
	}
	for _, c := range u.codes {
		if len(p.seen) < mostSeen && !slices.Contains(p.seen, string(c)) {
			p.seen = append(p.seen, string(c))
		}
	}
	if !p.isGiven {
		if err := p.settle(u, inHeader); err != nil {
			return pair, err
		}
	}
	places := [2]int{p.varieties[source].find(u.codes), p.varieties[target].find(u.codes)}
	if places[target] < 0 || places[source] == places[target] || places[source] < 0 && p.content != Targets {
		return pair, nil
	}
	for side, place := range places {
		if place < 0 {
			continue
		}
		if err := p.noteVariety(side, u, place); err != nil {
			return pair, err
		}
		pair.Sides[side] = u.segments[place]
	}
	if !p.found {
		p.begin()
	}
	return pair, nil
}

// begin is for the first pair.
func (p *picker) begin() {
	p.found = true
	var codes []string
	for _, v := range p.varieties {
		codes = append(codes, string(cmp.Or(v.first, v.wanted)))
	}
	if p.Languages == nil {
		p.Languages = codes
	}
	p.start(fmt.Sprintf("TMX; from %s to %s", codes[source], codes[target]))
}

// settle chooses the languages at the first unit that has two, and checks that each later unit agrees.
func (p *picker) settle(u unit, inHeader code) error {
	codes := slices.Compact(slices.Sorted(slices.Values(u.codes)))
	declared := cmp.Or(u.declared, inHeader)
	if p.varieties[source].wanted == "" {
		if len(codes) < 2 {
			return nil
		}
		if err := p.chooseFrom(u.codes, declared); err != nil {
			return err
		}
	}
	wanted := [2]code{p.varieties[source].wanted, p.varieties[target].wanted}
	isThird := func(c code) bool { return !wanted[source].covers(c) && !wanted[target].covers(c) }
	if len(codes) > 2 || slices.ContainsFunc(codes, isThird) {
		return p.errChoose(fmt.Sprintf("the file has more than two languages (%s)", strings.Join(p.seen, ", ")), p.example())
	}
	// A memory may hold units of both directions. Its header then says which direction is meant.
	isSource := func(c code) bool { return c.general() == wanted[source].general() }
	if declared != "" && !isSource(declared) && !isSource(inHeader) {
		return p.errChoose(fmt.Sprintf("this unit's srclang is %s, but an earlier unit's source is %s", declared, wanted[source]), wanted)
	}
	return nil
}

// example returns codes that the file has, for a message.
func (p *picker) example() (codes [2]code) {
	for side, v := range p.varieties {
		codes[side] = cmp.Or(v.first, code(p.seen[max(slices.IndexFunc(p.seen, func(c string) bool { return v.wanted.covers(code(c)) }), 0)]))
	}
	return codes
}

// chooseFrom takes the declared language as the source, or the first variant if none is declared.
func (p *picker) chooseFrom(codes []code, declared code) error {
	from := codes[0]
	if declared != "" {
		matches := declared.nearest(codes)
		if matches == nil {
			matches = declared.general().nearest(codes)
		}
		if matches == nil {
			return p.errChoose(fmt.Sprintf("srclang is %s, but the languages are %s", declared, strings.Join(p.seen, ", ")), [2]code{codes[0], codes[len(codes)-1]})
		}
		from = codes[matches[0]]
	}
	to := codes[slices.IndexFunc(codes, func(c code) bool { return c != from })]
	if from.general() != to.general() {
		from = from.general()
		to = to.general()
	}
	p.varieties = [2]variety{{wanted: from}, {wanted: to}}
	return nil
}

// find returns the place of the variant to take, or -1.
func (v variety) find(codes []code) int {
	if v.wanted == "" {
		return -1
	}
	if place := slices.Index(codes, cmp.Or(v.first, v.wanted)); place >= 0 || v.isExact {
		return place
	}
	if place := slices.Index(codes, v.wanted); place >= 0 {
		return place
	}
	return slices.IndexFunc(codes, v.wanted.covers)
}

// noteVariety keeps the varieties of a side apart. Varieties in one script, such as en-US and en-GB, are
// mixed with a warning, unless a unit has shown that the memory translates into both.
func (p *picker) noteVariety(side int, u unit, place int) error {
	v := &p.varieties[side]
	taken := u.codes[place]
	v.first = cmp.Or(v.first, taken)
	otherSide := p.varieties[target-side].wanted
	isRival := func(c code) bool { return c != taken && v.wanted.covers(c) && c != otherSide }
	if rival := slices.IndexFunc(u.codes, isRival); rival >= 0 && !v.isExact && taken == v.first {
		v.isExact = true
		p.warnf(u.line, "the unit has both %s and %s; only %s is taken, unless --languages names the other", taken, u.codes[rival], taken)
	}
	switch {
	case taken == v.first || slices.Contains(p.mixed, string(taken)):
	case taken.script() != v.first.script():
		return p.errChoose(fmt.Sprintf("the units have both %s and %s, whose scripts differ", v.first, taken), p.example())
	case len(p.mixed) < len(p.seen):
		p.mixed = append(p.mixed, string(taken))
		p.warnf(u.line, "%s and %s are taken as one language; --languages can name one of them", v.first, taken)
	}
	return nil
}

// finish is for the end of the file.
func (p *picker) finish() error {
	switch {
	case p.found:
		return nil
	case p.isGiven && p.seen != nil:
		return p.at(0, fmt.Errorf("no unit has both %s and %s; the file's languages are %s", p.varieties[source].wanted, p.varieties[target].wanted, strings.Join(p.seen, ", ")))
	}
	return cmp.Or(p.firstFlaw, p.at(0, errors.New("no unit has two languages")))
}
