package sweep

import (
	"math"
	"slices"

	"categorizer/internal/meter"
	"categorizer/rat"
)

// A Point is a play that is in a node after some steps, and has earned an amount.
type Point struct {
	Step, Node int32
	Earned     rat.Rat
}

// At bounds the expected utility from each point. The bounds are infinite for a point outside the layers.
func (l *Layers) At(m *meter.Meter, points []Point) (bounds [][2]float64, err error) {
	bounds = slices.Repeat([][2]float64{{math.Inf(-1), math.Inf(1)}}, len(points))
	byStep := map[int][]int{}
	for i, p := range points {
		byStep[int(p.Step)] = append(byStep[int(p.Step)], i)
	}
	return bounds, bothSides(m, func(which int, m *meter.Meter) error {
		_, err := l.backward(m, which, func(p *pass, depth int) {
			y := &l.layers[depth]
			for _, i := range byStep[depth] {
				cell := span{0, 1}.moved(cellOf(points[i].Earned.Quo(l.Width).Floor()))
				holds := func(t task) bool { return t.node == points[i].Node && t.meet(cell).len() > 0 }
				if len(meeting(y.read, cell)) > 0 && slices.ContainsFunc(y.nodes, holds) {
					sum := p.rows[points[i].Node].at(cell)[0] + l.offset
					bounds[i][which] = math.Nextafter(sum, bounds[i][which])
				}
			}
		})
		return err
	})
}
