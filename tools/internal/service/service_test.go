package service

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"cairn/decode"
)

func start(t *testing.T) *Service {
	open := func() (*decode.Decoder, error) {
		return decode.Open("../../../decode/testdata/format-2/flat", decode.Options{MaxWords: 3})
	}
	s, err := New([]Source{{Open: open}}, Limits{Workers: 1, Queue: 1, MaxBody: 1000, MaxBatch: 2, MaxEntries: 10, MaxMemory: 1 << 30, Deadline: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

func do(ctx context.Context, s *Service, job Job) (Answer, error) {
	ticket, err := s.Admit(time.Now())
	if err != nil {
		return Answer{}, err
	}
	defer ticket.Close()
	return ticket.Translate(ctx, s.models[0], job)
}

func TestABadInputFailsAloneAndABadJobFailsWhole(t *testing.T) {
	s := start(t)
	answer, err := do(t.Context(), s, Job{Inputs: []string{"a b c d", "hund"}})
	if err != nil || !errors.Is(answer.Outcomes[0].Err, decode.ErrInput) || answer.Outcomes[1].Translations[0].Text != "dog" {
		t.Errorf("got %+v, %v", answer, err)
	}
	if _, err := do(t.Context(), s, Job{Inputs: []string{"a", "b", "c"}}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a long batch gives %v", err)
	}
}

func TestTheQueueAndTheDeadlineHoldWhileTheWorkerIsBusy(t *testing.T) {
	s := start(t)
	s.working <- struct{}{}
	if _, err := do(t.Context(), s, Job{Inputs: []string{"hund"}, Timeout: time.Millisecond}); !errors.Is(err, ErrLate) {
		t.Errorf("a late job gives %v", err)
	}
	first, firstErr := s.Admit(time.Now())
	second, secondErr := s.Admit(time.Now())
	if _, err := s.Admit(time.Now()); firstErr != nil || secondErr != nil || !errors.Is(err, ErrFull) {
		t.Fatalf("three requests get %v, %v and %v", firstErr, secondErr, err)
	}
	first.Close()
	second.Close()
	s.working.release()
	if _, err := do(t.Context(), s, Job{Inputs: []string{"hund"}}); err != nil {
		t.Errorf("afterwards, a job gives %v", err)
	}
}

func TestTheInputsOfABatchShareOneBudget(t *testing.T) {
	s := start(t)
	s.limits.MaxMemory = 1 << 20
	job := Job{Inputs: []string{"hund hund"}, Each: decode.Request{Glossary: []decode.Term{{Source: "hund", Target: strings.Repeat("x", 80_000)}}}}
	if answer, err := do(t.Context(), s, job); err != nil || answer.Outcomes[0].Err != nil {
		t.Fatalf("one input gives %v, %v", answer.Outcomes[0].Err, err)
	}
	job.Inputs = append(job.Inputs, "hund hund")
	if _, err := do(t.Context(), s, job); !errors.Is(err, ErrTooLarge) {
		t.Errorf("two give %v", err)
	}
}
