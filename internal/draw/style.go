// Package draw gives all pictures of graphs one look, and has Graphviz render them.
package draw

import (
	"fmt"
	"html"
	"math"
	"strings"

	"categorizer/internal/source"
)

// Muted is the colour of secondary text.
const Muted = "#555555"

// Boxes is the statement that draws the states after it as rounded boxes.
const Boxes = `  node [shape=box, style="filled,rounded", margin="0.1,0.05"]` + "\n"

// Preamble opens a directed graph. The name "start" is taken: an edge from it marks the initial state.
const Preamble = `digraph {
  graph [rankdir=LR, fontname="Helvetica", fontsize=11, nodesep=0.3, ranksep=0.35, pad=0.15, labelloc=b, tooltip=" "]
  node [fontname="Helvetica", fontsize=12, style=filled, fillcolor=white, color="#333333", ` +
	`width=0.45, height=0.45, margin="0.04,0.03"]
  edge [fontname="Helvetica", fontsize=10, color="#666666", arrowsize=0.7, arrowhead=vee]
  start [shape=none, label="", width=0, height=0]
`

// Graphviz reads entities and backslash escapes in both kinds of label.
var quote = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// Quote returns a DOT string that shows the texts as they are, one to a line.
func Quote(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = quote.Replace(source.Printable(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}

// Escape returns what shows text as it is inside an HTML-like label.
func Escape(text string) string {
	return strings.ReplaceAll(html.EscapeString(source.Printable(text)), `\`, `\\`)
}

// Small is Escape for secondary text.
func Small(text string) string {
	return fmt.Sprintf(`<font point-size="9" color=%q>%s</font>`, Muted, Escape(text))
}

// Typeset gives the text of a number or an interval proper signs.
func Typeset(text string) string { return signs.Replace(text) }

var signs = strings.NewReplacer("-", "−", "inf", "∞", ",", ", ")

// Colour returns the fill of bin i of n. It runs from orange through pale
// yellow to blue, which stay apart for colour-blind readers and carry black text.
func Colour(i, n int) string {
	stops := [3][3]float64{{0xf6, 0xa8, 0x7c}, {0xfb, 0xf1, 0xbd}, {0x8c, 0xbf, 0xe6}}
	at := 1.0
	if n > 1 {
		at = 2 * float64(i) / float64(n-1)
	}
	k := min(int(at), 1)
	colour := "#"
	for c, from := range stops[k] {
		colour += fmt.Sprintf("%02x", int(math.Round(from+(stops[k+1][c]-from)*(at-float64(k)))))
	}
	return colour
}

// A Swatch is one colour of a legend, and what it means.
type Swatch struct {
	Colour, Text string
}

// Legend returns the statement that puts swatches, and under them lines of text, below the graph.
func Legend(swatches []Swatch, lines ...string) string {
	const perRow = 4
	var b strings.Builder
	b.WriteString(`  label=<<table border="0" cellspacing="0" cellpadding="1">` + "\n")
	b.WriteString(`    <tr><td height="10"></td></tr>` + "\n")
	if len(swatches) > 0 {
		b.WriteString(`    <tr><td><table border="0" cellspacing="4" cellpadding="3"><tr>`)
		for i, s := range swatches {
			if i > 0 && i%perRow == 0 {
				b.WriteString("</tr><tr>")
			}
			fmt.Fprintf(&b, "\n      <td bgcolor=%q>%s</td>", s.Colour, Escape(s.Text))
		}
		b.WriteString("</tr></table></td></tr>\n")
	}
	for _, line := range lines {
		fmt.Fprintf(&b, "    <tr><td><font color=%q point-size=\"10\">%s</font></td></tr>\n", Muted, Escape(line))
	}
	return b.String() + "  </table>>\n"
}
