package extract

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extsort"
)

// Most Hiero rules occur in one sentence pair only, and shrinking would drop nearly all of these rules. So under Config.Frequent,
// the pairs first vote for their rules, by hash. Only the rules with enough votes are then spelt, sorted and written.
//
//	a pair gives                                   votes
//	a phrase that has no smaller phrase in it      as many as it needs, so every linked word keeps a rule
//	a phrase of up to two source words             2
//	any other rule                                 1

const (
	shortPhraseWords = 2
	shortPhraseVotes = 2
	// mostVotes is where the counting stops.
	mostVotes = 255
	// A rule needs leastVotes. It needs more if over mostElected rules would be left, or over one rule in leastCut.
	leastVotes  = 2
	mostElected = 6 << 20
	leastCut    = 4
)

func votesFor(in *instance) byte {
	switch {
	case len(in.gaps) > 0:
		return 1
	case in.isMinimal:
		return mostVotes
	case in.spans[bitext.Source].Len() <= shortPhraseWords:
		return shortPhraseVotes
	}
	return 1
}

// ballot is a rule's hash above a byte of votes. As a record it has ballotBytes bytes.
type ballot uint64

const ballotBytes = ruleHashBits/8 + 1

func ballotFor(rule ruleHash, votes byte) ballot { return ballot(rule)<<8 | ballot(votes) }
func (b ballot) rule() ruleHash                  { return ruleHash(b >> 8) }
func (b ballot) votes() int                      { return int(b & 0xff) }

func (b ballot) appendTo(record []byte) []byte {
	return binary.BigEndian.AppendUint64(record, uint64(b)<<(64-8*ballotBytes))[:len(record)+ballotBytes]
}

func parseBallot(record []byte) (b ballot) {
	for _, part := range record {
		b = b<<8 | ballot(part)
	}
	return b
}

// voter is one thread's part in sortBallots.
type voter struct {
	*extsort.Sorter
	ballots []ballot
	record  []byte
}

// cast sorts the ballots of one pair. Of several ballots for one rule, only the ballot with the most votes counts.
func (v *voter) cast() error {
	slices.Sort(v.ballots)
	for i, b := range v.ballots {
		if i+1 < len(v.ballots) && v.ballots[i+1].rule() == b.rule() {
			continue
		}
		v.record = b.appendTo(v.record[:0])
		if err := v.Add(v.record); err != nil {
			return err
		}
	}
	v.ballots = v.ballots[:0]
	return nil
}

func (x *extractor) sortBallots(ctx context.Context) (runs []extsort.File, err error) {
	voters := make([]*voter, x.space.Threads())
	for i := range voters {
		voters[i] = &voter{Sorter: x.space.NewSorter()}
	}
	err = x.eachPair(ctx, "finding frequent rules", func(thread int, s *scanner) error {
		v := voters[thread]
		s.find(s.pair, func(in *instance) { v.ballots = append(v.ballots, ballotFor(s.rule(in), votesFor(in))) })
		return v.cast()
	})
	if err != nil {
		return nil, err
	}
	return runsOf(voters)
}

// election is the outcome of the vote.
type election struct {
	// rules counts all the different rules, and byVotes the rules that have each number of votes.
	rules   int64
	byVotes [mostVotes + 1]int64
	// standing has a ballot with the sum of its votes, for each rule that has leastVotes.
	standing extsort.File
}

func (x *extractor) holdElection(ctx context.Context) (*election, error) {
	runs, err := x.sortBallots(ctx)
	if err != nil {
		return nil, err
	}
	e := &election{}
	if e.standing, err = x.space.Create(); err != nil {
		return nil, err
	}
	x.Progress("counting votes", 0, -1)
	out := extsort.NewWriter(e.standing)
	merged := extsort.Merge(runs)
	var record []byte
	for more := merged.Next(); more && err == nil; {
		rule := parseBallot(merged.Record).rule()
		votes := 0
		for ; more && parseBallot(merged.Record).rule() == rule; more = merged.Next() {
			votes = min(votes+parseBallot(merged.Record).votes(), mostVotes)
		}
		e.rules++
		e.byVotes[votes]++
		if votes >= leastVotes {
			record = ballotFor(rule, byte(votes)).appendTo(record[:0])
			err = cmp.Or(ctx.Err(), out.Write(record))
		}
	}
	return e, cmp.Or(err, merged.Close(), out.Flush())
}

// winners returns the rules that have enough votes.
func (e *election) winners() (*ruleSet, error) {
	needed := mostVotes
	elected := e.byVotes[needed]
	for needed > leastVotes && elected+e.byVotes[needed-1] <= min(mostElected, e.rules/leastCut) {
		needed--
		elected += e.byVotes[needed]
	}
	set := &ruleSet{lowBits: make([]uint32, 0, elected), starts: make([]uint32, 0, 1<<bucketBits+1)}
	in := extsort.NewReader(e.standing)
	for in.Next() {
		if b := parseBallot(in.Record); b.votes() >= needed {
			set.add(b.rule())
		}
	}
	set.startBucketsUpTo(1 << bucketBits)
	return set, in.Err
}

// ruleSet holds hashes in order. The high bits of a hash are its bucket.
type ruleSet struct {
	lowBits []uint32
	// starts has the place in lowBits at which each bucket starts.
	starts []uint32
}

const bucketBits = 20

func bucketOf(rule ruleHash) int { return int(rule >> (ruleHashBits - bucketBits)) }

func (s *ruleSet) startBucketsUpTo(bucket int) {
	for len(s.starts) <= bucket {
		s.starts = append(s.starts, uint32(len(s.lowBits)))
	}
}

// add takes the hashes in order.
func (s *ruleSet) add(rule ruleHash) {
	s.startBucketsUpTo(bucketOf(rule))
	s.lowBits = append(s.lowBits, uint32(rule))
}

func (s *ruleSet) has(rule ruleHash) bool {
	bucket := bucketOf(rule)
	return slices.Contains(s.lowBits[s.starts[bucket]:s.starts[bucket+1]], uint32(rule))
}

func (s *ruleSet) bytes() int64 { return 4 * int64(len(s.lowBits)+len(s.starts)) }
