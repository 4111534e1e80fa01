package meter

import (
	"context"
	"errors"
	"reflect"
	"testing"
)

func TestWorkStopsSoonAfterItsContextEnds(t *testing.T) {
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	var m Meter
	err := m.Run(ctx, Budget{}, func() error {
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
	_ = new(Meter).Run(t.Context(), Budget{}, func() error { panic("bug") })
}

func TestWeighCountsEachSliceOnce(t *testing.T) {
	type part struct{ numbers []int32 }
	var whole struct {
		first  part
		again  *part
		rows   []part
		shared []byte `measure:"no"`
	}
	whole.first.numbers = make([]int32, 1, 100)
	whole.again = &whole.first
	whole.rows = []part{{make([]int32, 10)}, {make([]int32, 5)}}[:1]
	whole.shared = make([]byte, 1000)
	want := 4*(100+10+5) + 2*int64(reflect.TypeFor[part]().Size())
	if got := Measure(&Gauge{}, &whole).Bytes; got != want {
		t.Errorf("got %d, want %d", got, want)
	}
}
