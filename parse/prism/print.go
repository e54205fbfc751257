package prism

import (
	"fmt"
	"strings"

	"categorizer/parse/internal/syntax"
)

// String writes the tree as PRISM source, in a form that depends on neither
// the layout nor the comments of the original.
func (f *fileNode) String() string {
	b := &strings.Builder{}
	for _, item := range f.Items {
		switch {
		case item.Constant != nil:
			c := item.Constant
			fmt.Fprintf(b, "const %s %s%s;\n", c.kind(), c.Name.Text, optional(" = ", c.Value))
		case item.Formula != nil:
			fmt.Fprintf(b, "formula %s = %s;\n", item.Formula.Name.Text, item.Formula.Value)
		case item.Label != nil:
			fmt.Fprintf(b, "label %s = %s;\n", item.Label.Name, item.Label.Value)
		case item.Global != nil:
			fmt.Fprintf(b, "global %s\n", item.Global)
		case item.Module != nil:
			item.Module.print(b)
		case item.Rewards != nil:
			fmt.Fprintf(b, "rewards %s\n", item.Rewards.Name)
			for _, r := range item.Rewards.Items {
				b.WriteString("  ")
				if r.OnAction {
					fmt.Fprintf(b, "[%s] ", r.Action)
				}
				fmt.Fprintf(b, "(%s) : %s;\n", r.Guard, r.Value)
			}
			b.WriteString("endrewards\n")
		case item.Init != nil:
			fmt.Fprintf(b, "init %s endinit\n", item.Init)
		case item.System != nil:
			fmt.Fprintf(b, "system %s ", item.System.Name)
			item.System.Body.print(b)
			b.WriteString(" endsystem\n")
		default:
			fmt.Fprintln(b, item.Type)
		}
	}
	return b.String()
}

func optional(before string, e syntax.Tree) string {
	if e == nil {
		return ""
	}
	return before + e.Root().String()
}

func (v *variableNode) String() string {
	domain := v.Type
	if domain == "" {
		domain = fmt.Sprintf("[%s .. %s]", v.Low, v.High)
	}
	return v.Name.Text + " : " + domain + optional(" init ", v.Init) + ";"
}

func joined[T *renameNode | *relabelNode | *nameNode | assignmentNode](
	items []T, separator string, text func(T) string,
) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return strings.Join(parts, separator)
}

func (m *moduleNode) print(b *strings.Builder) {
	b.WriteString("module " + m.Name.Text)
	if m.Copy != nil {
		fmt.Fprintf(b, " = %s [%s]", m.Copy.Base.Text,
			joined(m.Copy.Renames, ", ", func(r *renameNode) string { return r.From.Text + "=" + r.To.Text }))
	}
	b.WriteByte('\n')
	for _, v := range m.Variables {
		fmt.Fprintf(b, "  %s\n", v)
	}
	for _, c := range m.Commands {
		fmt.Fprintf(b, "  [%s] %s -> ", c.Action, c.Guard)
		for i, u := range c.Updates.list() {
			if i > 0 {
				b.WriteString(" + ")
			}
			if u.Probability != nil {
				fmt.Fprintf(b, "(%s) : ", u.Probability)
			}
			if len(u.Assignments) == 0 {
				b.WriteString("true")
			}
			assignment := func(a assignmentNode) string { return "(" + a.Variable + "'=" + a.Value.String() + ")" }
			b.WriteString(joined(u.Assignments, " & ", assignment))
		}
		b.WriteString(";\n")
	}
	b.WriteString("endmodule\n")
}

func names(list []*nameNode) string {
	return joined(list, ",", func(n *nameNode) string { return n.Text })
}

func (p *processNode) print(b *strings.Builder) {
	p.First.print(b)
	for _, next := range p.Rest {
		switch {
		case next.On != nil:
			b.WriteString(" |[" + names(next.On) + "]| ")
		case next.Interleaved:
			b.WriteString(" ||| ")
		default:
			b.WriteString(" || ")
		}
		next.Right.print(b)
	}
}

func (o *operandNode) print(b *strings.Builder) {
	b.WriteString(o.Module + o.Reference)
	if o.Group != nil {
		b.WriteByte('(')
		o.Group.print(b)
		b.WriteByte(')')
	}
	for _, change := range o.Changes {
		if change.Hide != nil {
			b.WriteString(" / {" + names(change.Hide) + "}")
		} else {
			renaming := func(r *relabelNode) string { return r.From.Text + "<-" + r.To.Text }
			b.WriteString(" {" + joined(change.Relabel, ",", renaming) + "}")
		}
	}
}
