// Package ordered shares jobs among goroutines, and takes their results in order.
package ordered

import (
	"context"
	"iter"

	"golang.org/x/sync/errgroup"
)

// Map calls work for each job, on some threads that are numbered from 0. It calls take for
// each result in the order of the jobs, on one goroutine. Only a few jobs are under way at a time.
func Map[Job, Result any](ctx context.Context, threads int, jobs iter.Seq[Job], work func(thread int, job Job) (Result, error), take func(Result) error) error {
	type task struct {
		job    Job
		result chan Result
	}
	group, stopping := errgroup.WithContext(ctx)
	waiting := make(chan task, 2*threads)
	results := make(chan chan Result, 2*threads)
	group.Go(func() error {
		defer close(waiting)
		defer close(results)
		for job := range jobs {
			t := task{job, make(chan Result, 1)}
			if !send(stopping, results, t.result) || !send(stopping, waiting, t) {
				break
			}
		}
		return nil
	})
	for thread := range threads {
		group.Go(func() error {
			for t := range waiting {
				result, err := work(thread, t.job)
				if err != nil {
					return err
				}
				t.result <- result
			}
			return nil
		})
	}
	group.Go(func() error { return takeAll(stopping, results, take) })
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func send[T any](ctx context.Context, to chan<- T, value T) bool {
	select {
	case to <- value:
		return true
	case <-ctx.Done():
		return false
	}
}

func takeAll[Result any](ctx context.Context, results <-chan chan Result, take func(Result) error) error {
	for next := range results {
		select {
		case result := <-next:
			if err := take(result); err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
