package prism

import (
	"fmt"
	"math"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

// A variable is a declaration, read in the scope of the module that owns it.
type variable struct {
	name  string
	node  *variableNode
	owner *module // nil for a global
	scope *expr.Scope
}

// layOut gives each variable its range and its field, and finds the initial condition.
func (c *compiler) layOut() error {
	var starts []*expr.Term
	for _, v := range c.variables {
		declared := v.domain()
		t := c.scope.AddVariable(declared)
		if v.node.Init != nil && c.init != nil {
			return v.scope.File.At(v.node.Init.Root().Start(),
				v.name+" has a start value, and the model has init ... endinit too; move this into that condition")
		}
		starts = append(starts, t.Is(v.start(declared, t.Kind)))
	}
	c.start = expr.All(starts...)
	if c.init != nil {
		c.start = c.scope.Expect(c.init, expr.Bool, "the initial condition")
		c.startPlace = c.scope.At(c.init.Start())
	}
	return nil
}

func (c *compiler) compileStart() error {
	return c.builder.SetStart(c.start, c.startPlace, c.options.Initial)
}

func (v variable) domain() mdp.Variable {
	switch v.node.Type {
	case "bool":
		return mdp.Variable{Name: v.name, Max: 1, Bool: true}
	case "int":
		return mdp.Variable{Name: v.name, Min: -math.MaxInt64, Max: math.MaxInt64}
	case "clock":
		v.scope.Fail(v.node.Name.Pos.Offset, unsupported("a timed automaton (pta), with clocks"))
		return mdp.Variable{Name: v.name}
	}
	low, high := v.integer(v.node.Low, expr.Int, "lower bound"), v.integer(v.node.High, expr.Int, "upper bound")
	if low > high {
		v.scope.Fail(v.node.Name.Pos.Offset,
			fmt.Sprintf("%s has the empty range [%d..%d]; the lower bound comes first", v.name, low, high))
	}
	return mdp.Variable{Name: v.name, Min: low, Max: high}
}

func (v variable) start(declared mdp.Variable, k expr.Kind) int64 {
	if v.node.Init == nil && v.node.Type == "int" {
		return 0
	} else if v.node.Init == nil {
		return declared.Min
	}
	start := v.integer(v.node.Init, k, "start value")
	if start < declared.Min || start > declared.Max {
		v.scope.Fail(v.node.Init.Root().Start(),
			fmt.Sprintf("%s starts at %d, outside its range [%d..%d]", v.name, start, declared.Min, declared.Max))
	}
	return start
}

// integer evaluates a part of the declaration, which is a constant int or bool.
func (v variable) integer(e syntax.Tree, k expr.Kind, part string) int64 {
	role := "the " + part + " of " + v.name
	t := v.scope.Fixed(e, k, role)
	n, fits := t.Int64()
	if !fits {
		v.scope.Exceed(e.Root().Start(),
			fmt.Sprintf("%s is %s, past the limit of 64 bits for a variable", role, number.Short(t.Span.Lo)))
	}
	return n
}
