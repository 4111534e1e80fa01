package meter

import (
	"context"
	"errors"
	"testing"
)

func TestWorkStopsSoonAfterItsContextEnds(t *testing.T) {
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	var m Meter
	err := m.Run(ctx, func() error {
		cancel(cause)
		for range 10 * checkEvery {
			m.Tick(1)
		}
		return nil
	})
	if !errors.Is(err, cause) || m.Work > checkEvery {
		t.Errorf("got %v after %d steps", err, m.Work)
	}
}

func TestOtherPanicsPassThrough(t *testing.T) {
	defer func() {
		if r := recover(); r != "bug" {
			t.Errorf("recovered %v", r)
		}
	}()
	_ = new(Meter).Run(t.Context(), func() error { panic("bug") })
}
