package props

import (
	"cmp"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/rewards"
	"categorizer/parse/internal/syntax"
)

// operator compiles a P, an R or a T. In a quantile, unknown is the name that stands for its bound.
func (c compiler) operator(node *operatorNode, unknown string) (*property.Formula, error) {
	op := &property.Operator{Text: spelling(node.Tokens)}
	var err error
	switch letter := letterOf(node.Letter); {
	case node.Given != nil:
		err = unsupported("conditional probabilities and rewards")
	case node.Divisor != nil:
		err = unsupported("ratios of rewards")
	case node.Sum != nil && node.Sum.LongRun:
		err = unsupported("long-run averages")
	case letter != "R" && node.Structure != nil:
		err = c.mistake(node.Structure.Root().Start(), "only R takes a reward structure")
	case letter == "P" && node.Sum != nil:
		err = c.mistake(node.start(), `C and I go with R; P takes a formula such as F "goal"`)
	case letter == "P":
		err = c.path(op, node.Path.Root(), unknown)
	default:
		op.Reward, err = c.reward(node)
	}
	if err == nil {
		err = c.question(op, node)
	}
	if err != nil {
		return nil, err
	}
	f := &property.Formula{Operator: op, Bool: op.Bound != nil && !op.Quantile}
	switch among := node.Among; {
	case among == nil:
		return f, nil
	case f.Bool:
		return c.filtered(property.ForAll, f, among.States.Root())
	case len(among.Summaries) > 1:
		return nil, unsupported("filters with both {min} and {max}, which give no single value,")
	default:
		summary := cmp.Or(property.Summary(strings.Join(among.Summaries, "")), property.Values)
		return c.filtered(summary, f, among.States.Root())
	}
}

func (node *operatorNode) start() int { return node.Tokens[0].Pos.Offset }

// question sets the direction and the bound. With no direction, a bound must hold under every policy.
func (c compiler) question(op *property.Operator, node *operatorNode) (err error) {
	letter := letterOf(node.Letter)
	direction := strings.TrimPrefix(node.Letter, letter) + node.Direction
	if node.Bound != nil {
		op.Bound = newBound(node.Relation)
		if op.Bound.At, err = c.constant(node.Bound, "the bound of "+letter); err != nil {
			return err
		}
		if at := op.Bound.At; letter == "P" && (at.Sign() < 0 || at.Cmp(number.One) > 0) {
			return c.mistake(node.Bound.Root().Start(), "a probability is from 0 to 1, and "+number.Short(at)+" is not")
		}
	}
	switch {
	case len(direction) > len("min"):
		return unsupported("the operators for interval probabilities")
	case direction != "":
		op.Minimize = direction == "min"
	case op.Bound != nil:
		op.Minimize = !op.Bound.Upper
	case !c.model.Header().Chain:
		return c.mistake(node.start(), "in an mdp this depends on the policy; write min=? or max=? in place of =?")
	}
	return nil
}

func newBound(relation string) *property.Bound {
	return &property.Bound{Upper: relation[0] == '<', Strict: !strings.HasSuffix(relation, "=")}
}

func (c compiler) quantile(node *operandNode) (*property.Formula, error) {
	q := node.Quantile
	switch {
	case len(q.Unknowns) > 1:
		return nil, unsupported("quantiles with several unknowns")
	case letterOf(q.Operator.Letter) != "P" || q.Operator.Bound == nil || q.Operator.Among != nil:
		return nil, c.mistake(q.Operator.start(), "a quantile needs a P with a bound, as in Pmax>0.9 [ F<=b goal ]")
	}
	f, err := c.operator(q.Operator, q.Unknowns[0])
	switch {
	case err != nil:
		return nil, err
	case !f.Operator.Quantile:
		return nil, c.mistake(q.Operator.start(), "the unknown "+q.Unknowns[0]+" must be a bound of F, G or U")
	}
	f.Operator.Text = spelling(node.Tokens)
	return f, nil
}

// reward compiles what stands in the brackets of an R or a T.
func (c compiler) reward(node *operatorNode) (r *property.Reward, err error) {
	r = &property.Reward{Structure: rewards.Steps, Gamma: number.One}
	if letterOf(node.Letter) == "R" {
		if r.Structure, err = c.structure(node.Structure, node.start()); err != nil {
			return nil, err
		}
	}
	if node.Sum != nil {
		return r, c.sum(r, node.Sum)
	}
	e := node.Path.Root()
	if e.Op == syntax.Until && e.Args[0].Op == syntax.Boolean && e.Args[0].Text == "true" {
		e = &syntax.Expr{Op: syntax.Finally, Offset: e.Offset, Args: e.Args[1:]}
	}
	if e.Op != syntax.Finally || c.boundsAt[e.Offset] != nil || isTemporal(e.Args[0]) {
		return nil, unsupported("rewards up to any other formula than F, with no bound, of a condition")
	}
	goal, err := c.condition(e.Args[0])
	r.Goal = &goal
	return r, err
}

func (c compiler) sum(r *property.Reward, node *sumNode) (err error) {
	if node.Instant != nil {
		r.Instant, r.Horizon = true, new(0)
		*r.Horizon, err = c.steps(node.Instant)
		return err
	}
	var window property.Until
	if _, err := c.bounds(&window, node.Bounds, ""); err != nil {
		return err
	} else if window.First > 0 || window.Earned != (property.Interval{}) {
		return unsupported("bounds on C other than a number of steps")
	}
	r.Horizon = window.Last
	if gamma := cmp.Or(node.Gamma, node.Discount); gamma != nil {
		r.Gamma, err = c.constant(gamma, "a discount factor")
		if err == nil && (r.Gamma.Sign() <= 0 || r.Gamma.Cmp(number.One) > 0) {
			err = c.mistake(gamma.Root().Start(), "a discount factor is above 0 and at most 1")
		}
	}
	return err
}

// structure returns the position of the reward structure with a name in quotes, or with a number.
// For nil it returns that of the default, and places a mistake at the offset.
func (c compiler) structure(tree syntax.Tree, offset int) (int, error) {
	name := cmp.Or(c.options.Reward, "1")
	if tree != nil {
		e := tree.Root()
		name, offset = e.Text, e.Start()
		if e.Op != syntax.Label {
			position, err := c.constant(e, "the number of a reward structure")
			if err != nil {
				return 0, err
			}
			name = position.String()
		}
	}
	i, err := rewards.Find(c.structures, name)
	if err != nil {
		return 0, c.mistake(offset, err.Error())
	}
	return i, nil
}
