package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"categorizer/internal/source"
)

// An ignoredColumn has no role. What its cells look like decides what is said about it.
type ignoredColumn struct {
	position                  int
	filled                    bool // some cell is not empty
	notIntegers, notTrueFalse bool // some cell is of another kind
}

func (c *ignoredColumn) see(cell string) {
	if cell == "" {
		return
	}
	c.filled = true
	c.notIntegers = c.notIntegers || !allDigits(whole(cell))
	if !c.notTrueFalse {
		_, ok := truth(cell)
		c.notTrueFalse = !ok
	}
}

// indexHeading matches what pandas, R and people call a row index, as heading spells it:
// "Unnamed: 0", "level_0", "X", "...1", "#" and "No." are among them.
var indexHeading = regexp.MustCompile(`^(|1|x|unnamed\d+|level0|index|idx|id|no|nr|row(id|index|number)?)$`)

// isHarmless reports whether a column is a spreadsheet's padding or a row index.
func (s *sheet) isHarmless(c ignoredColumn) bool {
	title := clean(s.titles[c.position])
	if title == "" && (!c.filled || c.position > s.column[fromColumn]) {
		return !c.filled
	}
	return !c.notIntegers && indexHeading.MatchString(heading(title))
}

// warnOfIgnored drops the harmless columns from s.ignored, and warns of the others.
func (s *sheet) warnOfIgnored() {
	s.ignored = slices.DeleteFunc(s.ignored, s.isHarmless)
	if len(s.ignored) == 0 {
		return
	}
	var lacking []string
	for _, r := range []role{actionColumn, rewardColumn} {
		if s.column[r] == absent && s.form == modelForm {
			lacking = append(lacking, roleNames[r])
		}
	}
	text := s.notRead(s.ignored)
	if lacking != nil {
		text = fmt.Sprintf("the header has no %s column, and %s", strings.Join(lacking, " or "), text)
	}
	if s.column[actionColumn] == absent {
		s.doubt = text
	}
	mayEnd := func(c ignoredColumn) bool { return c.filled && !c.notTrueFalse }
	if s.form == modelForm && s.column[endColumn] == absent && slices.ContainsFunc(s.ignored, mayEnd) {
		text += `; a column that ends episodes needs the heading "terminated"`
	}
	s.warn(s.cellOffset(s.offset, s.ignored[0].position), text)
}

func (s *sheet) notRead(columns []ignoredColumn) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = fmt.Sprintf("%.40q", clean(s.titles[c.position]))
		if names[i] == `""` {
			names[i] = fmt.Sprint("column ", c.position+1)
		}
	}
	if len(names) == 1 {
		return names[0] + " is not read"
	}
	return source.List(names) + " are not read"
}

// explainSum names the ignored column that splits the rows of a choice into several distributions,
// as in a table that holds several models. It tries each column, and then all together.
func (b *builder) explainSum(rows []row) string {
	if len(b.ignored) == 0 {
		return ""
	}
	cells := make([][]string, len(rows))
	for i, in := range rows {
		cells[i], _ = b.reader(b.file.Text[in.offset:]).Read() // it has been read once without an error
	}
	for _, columns := range append(slices.Collect(slices.Chunk(b.ignored, 1)), b.ignored) {
		if b.splits(columns, rows, cells) {
			return b.notRead(columns) + ", and the rows that agree there do sum to 1"
		}
	}
	return ""
}

// splits reports whether each set of rows that agree in the columns sums to 1.
// Floats will do, since they only choose the wording of an error.
func (b *builder) splits(columns []ignoredColumn, rows []row, cells [][]string) bool {
	sums := map[string]float64{}
	for i, in := range rows {
		var key strings.Builder
		for _, c := range columns {
			if c.position < len(cells[i]) {
				key.WriteString(clean(cells[i][c.position]))
			}
			key.WriteByte(0)
		}
		if o, _ := b.outcome(in); o.Probability.Sign() > 0 {
			sums[key.String()] += o.Probability.Float64()
		}
	}
	for _, sum := range sums {
		if math.Abs(sum-1) > tolerance.Float64() {
			return false
		}
	}
	return true
}
