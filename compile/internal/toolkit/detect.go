package toolkit

import (
	"errors"
	"slices"

	"cairn/compile/internal/config"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit/cdec"
	"cairn/compile/internal/toolkit/joshua"
	"cairn/compile/internal/toolkit/moses"
	"cairn/compile/internal/toolkit/travatar"
	"cairn/index/text"
)

// Detect finds a table's dialect from its first lines. within, if not nil, is the
// dialect that a config or the user gave; if that is a toolkit's first, one of the
// toolkit's others may be found. sure is false when the table reads as both Joshua's
// and cdec's, which Settle can decide.
func Detect(sample []text.Line, within table.Dialect) (d table.Dialect, sure bool, err error) {
	best := vote(sample)
	switch {
	case within == nil && best == nil:
		return nil, false, errors.New(`no line has three fields separated by "|||", so this is not a rule table`)
	case within == nil:
		return best, best != joshua.Thrax, nil
	case best == nil:
		return within, true, nil
	case within == moses.Strings && Of(best) == (joshua.Toolkit{}):
		return moses.Hiero, true, nil
	case within == Of(best).Dialects()[0]:
		return best, true, nil
	}
	return within, true, nil
}

// vote returns the dialect that most lines look like, or nil if none is a rule.
func vote(sample []text.Line) (best table.Dialect) {
	votes := map[table.Dialect]int{}
	var fields [][]byte
	for _, line := range sample {
		fields = table.SplitFields(fields[:0], line.Text, false)
		if line.Fault != nil || len(fields) < 3 {
			continue
		}
		d := guess(fields)
		if d == joshua.Thrax && cdec.Marks(fields) {
			return cdec.Dialect{} // one such line proves it
		}
		votes[d]++
		if votes[d] > votes[best] {
			best = d
		}
	}
	return best
}

func guess(fields [][]byte) table.Dialect {
	if d, ok := joshua.Guess(fields); ok {
		return d
	}
	if d, ok := travatar.Guess(fields); ok {
		return d
	}
	if cdec.LooksLikeTree(fields) {
		return cdec.Trees{}
	}
	return moses.Guess(fields)
}

// Settle decides the dialect of a table that reads as both Joshua's and cdec's. That
// matters because Joshua negates unnamed scores and cdec does not. earlier is the
// dialect of the first table, or nil if this is it. doubt, if not nil, is a warning
// that the choice is a guess.
func Settle(sample []text.Line, maxSymbols int, earlier table.Dialect, weights []text.Weight) (d table.Dialect, doubt error) {
	if earlier == (cdec.Dialect{}) {
		return earlier, nil
	}
	for _, w := range weights {
		switch {
		case joshua.OwnsFeature(w.Name):
			return joshua.Thrax, nil
		case cdec.OwnsFeature(w.Name):
			return cdec.Dialect{}, nil
		}
	}
	if earlier == nil && slices.ContainsFunc(sample, func(line text.Line) bool { return cdec.Extracted(line.Text) }) {
		return cdec.Dialect{}, nil
	}
	if earlier == nil && table.UsualScores(sample, table.Format{Dialect: joshua.Thrax, MaxSymbols: maxSymbols}) > 0 {
		doubt = errors.New("read as a Joshua table, whose unnamed scores are negated; use --dialect cdec if it is cdec's")
	}
	return joshua.Thrax, doubt
}

// OpenBinary opens the table in a directory. It returns nil if the path is no directory.
func OpenBinary(path string) (table.Binary, error) {
	switch {
	case !config.IsDir(path):
		return nil, nil
	case moses.IsOnDisk(path):
		return moses.OpenOnDisk(path)
	case joshua.IsPacked(path):
		return joshua.OpenPacked(path)
	}
	return nil, text.FileError(path, errors.New("a directory, but neither a packed grammar of Joshua nor an OnDisk table of Moses; "+
		"for another kind of binary table, such as ProbingPT, give the text file that it was made from"))
}

// IsBinary reports whether OpenBinary knows what kind of table a directory has.
func IsBinary(path string) bool { return moses.IsOnDisk(path) || joshua.IsPacked(path) }
