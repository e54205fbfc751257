// Package draw gives all pictures of graphs one look, and has Graphviz render them.
package draw

import (
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"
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

// Distinct are fills for things in no order, such as actions. They are Paul Tol's light scheme,
// which colour-blind readers can tell apart, and which carries black text.
var Distinct = []string{"#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#aaaa00", "#bbcc33"}

// Pale returns a colour such as "#77aadd" mixed with white, so that grey text can be read on it.
func Pale(colour string) string {
	c := RGB(colour)
	mix := func(x uint8) int { return (3*int(x) + 2*0xff) / 5 }
	return fmt.Sprintf("#%02x%02x%02x", mix(c.R), mix(c.G), mix(c.B))
}

// RGB returns one of this package's colours as a value.
func RGB(colour string) color.NRGBA {
	bits, _ := strconv.ParseUint(colour[1:], 16, 24) // they are all of that form
	return color.NRGBA{R: uint8(bits >> 16), G: uint8(bits >> 8), B: uint8(bits), A: 0xff}
}

// Stub returns the statement for a small box that stands for a node far away, so that no long edge has to reach that.
func Stub(name, colour string, lines ...string) string {
	const look = `fontsize=9, width=0, height=0, margin="0.06,0.03", penwidth=0.4`
	return fmt.Sprintf("  %s [label=%s, fillcolor=%q, %s]\n", name, Quote(lines...), colour, look)
}

// A Swatch is one colour of a legend, and what it means.
type Swatch struct {
	Colour, Text string
}

// Legend returns the statement that puts swatches, and under them lines of text, below the graph.
func Legend(swatches []Swatch, lines ...string) string {
	const perRow, perLine = 4, 84 // so that a legend is no wider than a page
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
	for _, sentence := range lines {
		for _, line := range Wrap(sentence, " ", perLine) {
			fmt.Fprintf(&b, "    <tr><td><font color=%q point-size=\"9\">%s</font></td></tr>\n", Muted, Escape(line))
		}
	}
	return b.String() + "  </table>>\n"
}
