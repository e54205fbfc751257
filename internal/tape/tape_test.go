package tape

import "testing"

func TestEachVectorIsMadeAboutTwice(t *testing.T) {
	const last, length = 2500, 1000
	made := 0
	next := func(i int, before []int64) []int64 {
		made++
		v := make([]int64, length)
		v[0] = before[0] + int64(i)
		return v
	}
	tape, err := Record(make([]int64, length), last, next, func(int, []int64) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	for i := last; i >= 0; i-- {
		if got := tape.At(i)[0]; got != int64(i*(i+1)/2) {
			t.Fatalf("vector %d starts with %d", i, got)
		}
	}
	if made > 2*last || len(tape.kept) > 51 {
		t.Errorf("%d vectors were made, and %d kept", made, len(tape.kept))
	}
}
