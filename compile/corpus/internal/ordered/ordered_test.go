package ordered

import (
	"context"
	"errors"
	"iter"
	"runtime"
	"sync/atomic"
	"testing"
)

// counting yields 0, 1, 2 and so on without end, and notes how far it has come.
func counting(yielded *atomic.Int64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := 0; yield(n); n++ {
			yielded.Add(1)
		}
	}
}

func TestResultsComeInOrderAndFewJobsAreUnderWay(t *testing.T) {
	const threads, jobs = 3, 500
	enough := errors.New("enough")
	var yielded atomic.Int64
	var busy [threads]atomic.Bool
	square := func(thread, n int) (int, error) {
		if busy[thread].Swap(true) {
			t.Errorf("thread %d has two jobs", thread)
		}
		defer busy[thread].Store(false)
		for range n % 7 { // so that later jobs overtake earlier jobs
			runtime.Gosched()
		}
		return n * n, nil
	}
	next := 0
	err := Map(t.Context(), threads, counting(&yielded), square, func(result int) error {
		if ahead := int(yielded.Load()) - next; result != next*next || ahead > 2*threads+2 {
			t.Errorf("result %d is %d, and %d jobs are under way", next, result, ahead)
		}
		next++
		if next == jobs {
			return enough
		}
		return nil
	})
	if !errors.Is(err, enough) || next != jobs {
		t.Errorf("after %d results, got %v", next, err)
	}
}

func TestAFailedJobOrACancelledContextEndsEndlessJobs(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	failure := errors.New("failure")
	for _, c := range []struct {
		onJob20 func() error
		want    error
	}{
		{func() error { return failure }, failure},
		{func() error { cancel(); return nil }, context.Canceled},
	} {
		work := func(_, n int) (int, error) {
			if n == 20 {
				return 0, c.onJob20()
			}
			return n, nil
		}
		if err := Map(ctx, 2, counting(new(atomic.Int64)), work, func(int) error { return nil }); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}
