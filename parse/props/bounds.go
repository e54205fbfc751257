package props

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/query"
	"categorizer/internal/rewards"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// An end is one side of a bound on a path, as it was written.
type end struct {
	relation string
	at       syntax.Tree
}

func (node *boundNode) ends() []end {
	switch {
	case node.Low != nil:
		return []end{{">=", node.Low}, {"<=", node.High}}
	case node.Relation == "=":
		return []end{{">=", node.At}, {"<=", node.At}}
	}
	return []end{{node.Relation, node.At}}
}

// bounds sets those of u, and reports whether one of them is the unknown of a quantile.
func (c compiler) bounds(u *property.Until, node *boundsNode, unknown string) (isQuantile bool, err error) {
	earning := 0 // ends
	for _, b := range node.list() {
		structure := rewards.Steps
		if b.Unit == "rew" || b.Structure != nil {
			if structure, err = c.structure(b.Structure, b.Pos.Offset); err != nil {
				return false, err
			}
		}
		for _, e := range b.ends() {
			isUnknown := e.at.Root().Op == syntax.Name && e.at.Root().Text == unknown
			isQuantile = isQuantile || isUnknown
			switch {
			case structure == rewards.Steps && !isUnknown:
				err = c.boundSteps(u, e)
			case earning > 0 && (structure != u.Structure || isQuantile):
				err = unsupported("bounds on several rewards, and quantiles with a second bound on their reward,")
			default:
				earning++
				u.Structure = structure
				err = c.boundEarnings(&u.Earned, e, isUnknown)
			}
			if err != nil {
				return false, err
			}
		}
	}
	if u.Last != nil && *u.Last < u.First {
		return false, c.mistake(node.list()[0].Pos.Offset, "no number of steps is within this bound")
	}
	return isQuantile, nil
}

func (c compiler) boundSteps(u *property.Until, e end) error {
	steps, err := c.steps(e.at)
	switch e.relation {
	case ">":
		u.First = max(u.First, steps+1)
	case ">=":
		u.First = max(u.First, steps)
	default:
		if e.relation == "<" {
			steps--
		}
		if u.Last == nil || steps < *u.Last {
			u.Last = &steps
		}
	}
	return err
}

// steps evaluates a number of steps.
func (c compiler) steps(tree syntax.Tree) (int, error) {
	x, err := c.constant(tree, "a number of steps")
	switch at := tree.Root().Start(); {
	case err != nil:
		return 0, err
	case !x.IsInt() || x.Sign() < 0:
		return 0, c.mistake(at, "a number of steps is whole and not negative, and "+number.Short(x)+" is not")
	case x.Cmp(rat.Int(query.MaxHorizon)) > 0:
		return 0, c.source.LimitAt(at, fmt.Sprintf("this is past the limit of %d steps", query.MaxHorizon))
	}
	steps, _ := x.Int64()
	return int(steps), nil
}

func (c compiler) boundEarnings(earned *property.Interval, e end, isUnknown bool) (err error) {
	b := newBound(e.relation)
	if !isUnknown {
		b.At, err = c.constant(e.at, "a bound on a reward")
	}
	side := &earned.Low
	if b.Upper {
		side = &earned.High
	}
	if (*side).Admits(property.Value{X: b.At}) { // the new one is no looser
		*side = b
	}
	return err
}
