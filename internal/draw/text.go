package draw

// This file turns any text into labels that Graphviz shows as they are.

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"unicode/utf8"

	"categorizer/internal/source"
	"categorizer/rat"
)

// Graphviz refuses a string of more than 16,384 bytes, and a node wider than 65,535 points.
// A label within these limits is within those, even if each character has to be escaped.
const (
	maxLine  = 100 // characters
	maxLines = 24
	// maxName is the most characters of one name, such as that of a state or an action, that a picture has room for.
	maxName = 40
)

// shorten cuts the middle out of a text of more characters than that.
// Both ends stay, since names often differ only there.
func shorten(text string, most int) string {
	text = source.Printable(text)
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	runes, tail := []rune(text), most/3
	return string(runes[:most-tail-1]) + "…" + string(runes[len(runes)-tail:])
}

// Name returns a name that is short enough for a picture.
func Name(name string) string { return shorten(name, maxName) }

// Few returns the lines, or if they are too many for one label, the first of them and a count of the others.
func Few(lines []string) []string {
	if len(lines) <= maxLines {
		return lines
	}
	return append(lines[:maxLines-1:maxLines-1], fmt.Sprintf("… and %d more lines", len(lines)-maxLines+1))
}

// Wrap breaks a text after its separators into lines of about that many characters, and shortens what cannot be broken.
func Wrap(text, separator string, width int) (lines []string) {
	line := ""
	for part := range strings.SplitAfterSeq(text, separator) {
		part = shorten(part, max(width, maxName))
		if line != "" && utf8.RuneCountInString(line+part) > width+1 {
			lines = append(lines, strings.TrimRight(line, " "))
			line = ""
		}
		line += part
	}
	return Few(append(lines, line))
}

// Graphviz reads entities and backslash escapes in both kinds of label.
var quote = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// Quote returns a DOT string that shows the texts as they are, one to a line, unless they are too long or too many.
func Quote(lines ...string) string {
	var escaped []string
	for _, line := range Few(lines) {
		escaped = append(escaped, quote.Replace(shorten(line, maxLine)))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}

// Beside is Quote for the label of an edge. Spaces keep it off an edge that runs downwards.
func Beside(lines ...string) string {
	var padded []string
	for _, line := range lines {
		if line != "" {
			padded = append(padded, " "+line+" ")
		}
	}
	return Quote(padded...)
}

// Escape returns what shows a line of text as it is inside an HTML-like label, unless it is too long.
func Escape(text string) string {
	return strings.ReplaceAll(html.EscapeString(shorten(text, maxLine)), `\`, `\\`)
}

// Small is Escape for secondary text.
func Small(text string) string {
	return fmt.Sprintf(`<font point-size="9" color=%q>%s</font>`, Muted, Escape(text))
}

// Lines returns what shows some lines, and smaller ones beneath them, inside an HTML-like label.
func Lines(lines, small []string) string {
	var escaped []string
	for _, line := range Few(lines) {
		escaped = append(escaped, Escape(line))
	}
	for _, line := range Few(small) {
		escaped = append(escaped, Small(line))
	}
	return strings.Join(escaped, "<br/>")
}

// Signed returns a reward as it follows an action or a probability: with its sign, or not at all if it is 0.
func Signed(reward rat.Rat, show func(rat.Rat) string) string {
	switch reward.Sign() {
	case 0:
		return ""
	case 1:
		return "  +" + show(reward)
	}
	return "  " + show(reward)
}

// Width estimates that of a line of text in points, for the widest font that Graphviz is likely to pick.
func Width(text string, size float64) (width float64) {
	for _, r := range shorten(text, maxLine) {
		switch {
		case strings.ContainsRune(" ,.:;()[]/fijlrt", r):
			width += 0.36
		case r >= utf8.RuneSelf || strings.ContainsRune("=+#mw", r):
			width += 0.9
		default:
			width += 0.64
		}
	}
	return width * size
}

// Typeset gives the text of a number or an interval proper signs.
func Typeset(text string) string { return signs.Replace(text) }

var signs = strings.NewReplacer("-", "−", "inf", "∞", ",", ", ")

var (
	gapName  = regexp.MustCompile(`\bgap (-?[\d/]+) to (-?[\d/]+)`)
	openName = regexp.MustCompile(` \(open to (-?[\d/]+) at step (\d+)\)`)
)

// Memory words the name of a categorizer's state, or of a policy's memory, for people.
// Files keep the name "gap 6 to 7", which a reader would take for an interval.
func Memory(name string) string {
	name = gapName.ReplaceAllString(name, "gap $1 for endpoint $2")
	return openName.ReplaceAllString(name, "; step $2, last open endpoint $1")
}
