package prism

import (
	"fmt"

	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

func (c *compiler) compileLabels() error {
	top := c.scope
	c.builder.AddBuiltInLabels(c.start)
	for _, l := range c.labels {
		name := syntax.Unquote(l.Name)
		if name == "init" || name == "deadlock" {
			return top.File.At(l.Pos.Offset, fmt.Sprintf("the label %q is built in; choose another name", name))
		} else if top.Labels[name] != nil {
			return top.File.At(l.Pos.Offset, fmt.Sprintf("there is already a label %q", name))
		}
		c.builder.AddLabel(name, top.Expect(l.Value, expr.Bool, "a label"))
	}
	return nil
}
