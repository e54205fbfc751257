package steps

import (
	"slices"

	"categorizer/internal/meter"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
)

// means has what each node adds to a line within a horizon.
type means struct {
	horizon int
	values  []*linear.Shared
}

// Reusable implements engine.Table.
func (means) Reusable() bool { return true }

// goOn is run for a sloping line, in a series of questions. The last steps of a longer horizon are those of a
// shorter one, discounted. So it computes every node in every step, and starts from what the question before has left.
func (in *induction) goOn(m *meter.Meter) error {
	a, key := in.Arena, in.utility.outside[1].Slope.String()
	every := &layer{reached: slices.Repeat([]int64{-1}, int(a.States()+63)/64)}
	step := *a.Horizon
	if before, found := engine.Recall[means](in.Problem, engine.Means, key); found && before.horizon <= *a.Horizon {
		step = *a.Horizon - before.horizon - 1
		in.sheet = sheet{layer: every, values: make([][]*linear.Shared, a.States())}
		weight := a.Gamma.Pow(step + 1)
		for _, value := range before.values {
			in.outside[1] = append(in.outside[1], in.pool.Plus(rat.Rat{}, weight, value))
		}
	}
	err := in.runFrom(m, step, func(int) *layer { return every })
	if err == nil {
		in.Keep(engine.Means, key, means{*a.Horizon, in.outside[1]})
	}
	return err
}
