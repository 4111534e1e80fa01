package fanout

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"cairn/index/text"
)

// collector notes its lines, and fails on any that has a fault.
type collector struct{ lines []string }

func (c *collector) Line(line text.Line) error {
	c.lines = append(c.lines, fmt.Sprintf("%06d %s", line.Number, line.Text))
	return line.Fault
}

// feed gives some workers numbered lines, of which faults has a few. They make many batches.
func feed(workers []*collector, faults map[int]error) (fed []string, err error) {
	lines := Start(workers)
	var reused []byte
	for number := 1; number <= 5000; number++ {
		reused = fmt.Appendf(reused[:0], "%*d", number%900, number)
		if !lines.Add(text.Line{Number: number, Text: reused, Fault: faults[number]}) {
			break
		}
		fed = append(fed, fmt.Sprintf("%06d %s", number, reused))
	}
	return fed, lines.Wait()
}

func TestEachLineGoesToOneWorkerInAscendingOrder(t *testing.T) {
	workers := []*collector{{}, {}, {}}
	fed, err := feed(workers, nil)
	var all []string
	for _, w := range workers {
		if !slices.IsSorted(w.lines) {
			t.Error("a worker's lines are out of order")
		}
		all = append(all, w.lines...)
	}
	slices.Sort(all)
	if err != nil || !slices.Equal(all, fed) {
		t.Errorf("%d lines went in, and %d came out, with the error %v", len(fed), len(all), err)
	}
}

func TestTheFirstLineThatFailsIsReportedForAnyNumberOfWorkers(t *testing.T) {
	faults := map[int]error{}
	for number := 700; number < 5000; number += 300 {
		faults[number] = fmt.Errorf("line %d", number)
	}
	var workers []*collector
	for range 4 {
		workers = append(workers, &collector{})
		if fed, err := feed(workers, faults); !errors.Is(err, faults[700]) || len(workers) == 1 && len(fed) == 5000 {
			t.Errorf("%d workers take %d lines, and give %v", len(workers), len(fed), err)
		}
	}
}
