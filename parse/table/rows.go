package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"categorizer/internal/source"
)

// A sheet is a table's text, cut into cells.
type sheet struct {
	layout
	form       *form
	hasMemory  bool // a policy's table has a column for its memory or its register
	file       *source.File
	rewardKind string
	ignored    []ignoredColumn
	doubt      string // about the header
	warnings   []string

	rows                     []row
	states, actions, numbers dictionary
}

// A row has each cell as its index in a dictionary, but 1 or 0 for whether it ends an episode.
type row struct {
	offset int32
	cell   [roles]int32
}

// A dictionary numbers distinct texts.
type dictionary struct {
	texts []string
	index map[string]int32
}

func (d *dictionary) add(text string) int32 {
	i, ok := d.index[text]
	if !ok {
		if d.index == nil {
			d.index = map[string]int32{}
		}
		i, text = int32(len(d.texts)), strings.Clone(text)
		d.index[text], d.texts = i, append(d.texts, text)
	}
	return i
}

// clean trims what cannot be seen.
func clean(cell string) string {
	invisible := func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) }
	return strings.TrimFunc(cell, invisible)
}

// readSheet reads the header and the cells of a table of that form.
func readSheet(name string, r io.Reader, f *form) (*sheet, error) {
	file, err := source.Read(name, r)
	if err != nil {
		return nil, err
	}
	s := &sheet{file: file, form: f}
	if err := s.findHeader(); err != nil {
		return nil, err
	}
	return s, s.readRows()
}

func (s *sheet) readRows() error {
	r := s.reader(s.file.Text[s.offset:])
	r.ReuseRecord = true
	skipped := false
	for {
		offset := s.offset + int(r.InputOffset())
		for strings.HasPrefix(s.file.Text[offset:], "\n") {
			offset++
		}
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		for i := range cells {
			cells[i] = clean(cells[i])
		}
		switch {
		case isComment(s.file.Text[offset:]):
		case err != nil:
			return s.misquoted(offset, err)
		case !slices.ContainsFunc(cells, filled), s.repeatsHeader(cells):
		case s.isNote(cells):
			if !skipped {
				s.warn(offset, "this row is no "+s.form.row+", and is skipped, as are any others like it")
			}
			skipped = true
		default:
			if err := s.addRow(offset, cells); err != nil {
				return err
			}
		}
	}
	if len(s.rows) == 0 && s.column[firstStepColumn] == absent { // a policy for no steps needs no rows
		return s.file.At(s.offset, "there are no "+s.form.row+"s below the header")
	}
	s.warnOfIgnored()
	return nil
}

func filled(cell string) bool { return cell != "" }

// isComment includes a Markdown fence, and leaves "#1" to be the name of a state.
func isComment(text string) bool {
	return strings.HasPrefix(text, "# ") || strings.HasPrefix(text, "#\n") ||
		strings.HasPrefix(text, "##") || strings.HasPrefix(text, "```")
}

func (s *sheet) misquoted(offset int, err error) error {
	if mistake, ok := errors.AsType[*csv.ParseError](err); ok && mistake.Line == mistake.StartLine {
		offset += mistake.Column - 1
	}
	return s.file.At(offset,
		`a quotation mark is not closed, or is out of place; a cell with one is written as in "5"" pipe"`)
}

func (s *sheet) cell(cells []string, r role) string {
	if i := s.column[r]; i != absent && i < len(cells) {
		return cells[i]
	}
	return ""
}

func (s *sheet) repeatsHeader(cells []string) bool {
	return !slices.ContainsFunc(s.form.needed, func(r role) bool {
		return s.cell(cells, r) != clean(s.titles[s.column[r]])
	})
}

// isNote recognises a row of units below the header, a row of totals, and a sentence that stands alone in its row.
func (s *sheet) isNote(cells []string) bool {
	i := slices.IndexFunc(cells, filled)
	from, to := s.cell(cells, fromColumn), s.cell(cells, toColumn)
	if s.form == policyForm { // an action shows that a row is a rule, as a next state does for a transition
		to = s.cell(cells, actionColumn)
	}
	if len(s.rows) == 0 && strings.Trim(from+to, "-–[]()") == "" &&
		!strings.ContainsFunc(strings.Join(cells, ""), unicode.IsDigit) {
		return true
	} else if from != "" && to != "" {
		return false
	}
	switch heading(cells[i]) {
	case "total", "totals", "sum", "grandtotal":
		return true
	}
	_, isState := s.states.index[cells[i]]
	return !isState && strings.Contains(cells[i], " ") && !strings.ContainsAny(cells[i], ";\t") &&
		unicode.IsLetter([]rune(cells[i])[0]) && !slices.ContainsFunc(cells[i+1:], filled)
}

func (s *sheet) addRow(offset int, cells []string) error {
	if extra := cells[min(len(cells), len(s.titles)):]; slices.ContainsFunc(extra, filled) {
		advice := "a cell that holds the separator needs quotes"
		if s.separator == ',' {
			advice = "a number needs a decimal point, and a name with a comma needs quotes"
		}
		return s.file.At(s.cellOffset(offset, len(s.titles)),
			fmt.Sprintf("this row has %d cells, and the header has %d; %s", len(cells), len(s.titles), advice))
	}
	next := row{offset: int32(offset)}
	for r := range roles {
		switch text := s.cell(cells, r); {
		case s.column[r] == absent && (r == toColumn || r >= endColumn):
		case r == endColumn:
			ends, ok := truth(text)
			if !ok {
				return s.fault(next, r, fmt.Sprintf(
					"%.40q is not True, False, 1 or 0; rename the column if it does not mark an episode's end", text))
			}
			if ends {
				next.cell[r] = 1
			}
		case text == "" && s.column[r] != absent && r != actionColumn && r != rewardColumn:
			return s.fault(next, r, "the cell is empty")
		case r >= probabilityColumn:
			next.cell[r] = s.numbers.add(text)
		case strings.HasPrefix(text, "#") && slices.Contains(spreadsheetErrors, text):
			return s.fault(next, r, text+" is a spreadsheet's error, not a name")
		case r == actionColumn:
			next.cell[r] = s.actions.add(norm.NFC.String(text))
		default:
			next.cell[r] = s.states.add(norm.NFC.String(text))
		}
	}
	s.rows = append(s.rows, next)
	for i, c := range s.ignored {
		if c.position >= len(cells) {
			break
		}
		s.ignored[i].see(cells[c.position])
	}
	return nil
}

var spreadsheetErrors = []string{"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}

// cellOffset finds a cell of the row at offset, or the row's last if it has too few.
func (s *sheet) cellOffset(offset, column int) int {
	r := s.reader(s.file.Text[offset:])
	cells, err := r.Read()
	if err != nil {
		return offset
	}
	line, at := r.FieldPos(min(column, len(cells)-1))
	for ; line > 1; line-- {
		offset += strings.IndexByte(s.file.Text[offset:], '\n') + 1
	}
	return offset + at - 1
}

// fault returns the error for a cell.
func (s *sheet) fault(in row, r role, cause string) error {
	offset := s.cellOffset(int(in.offset), s.column[r])
	return s.file.At(offset, fmt.Sprintf("in the column %.40q, %s", clean(s.titles[s.column[r]]), cause))
}

func (s *sheet) warn(offset int, text string) {
	s.warnings = append(s.warnings, s.file.Place(offset)+": "+text)
}
