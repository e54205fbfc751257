package table

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"categorizer/internal/source"
)

// A role is what a column holds.
type role int

const (
	fromColumn role = iota
	actionColumn
	toColumn
	probabilityColumn
	rewardColumn
	endColumn
	firstStepColumn // of a policy, as is the next
	lastStepColumn
	roles
)

var roleNames = [roles]string{
	"state", "action", "next state", "probability", "reward", "end of an episode", "first step", "last step",
}

// A form is a kind of table: that of a model, of an initial distribution, or of a policy.
type form struct {
	headings map[string]role
	expected []string // headings that are not read, and are worth no warning
	needed   []role
	example  string // of a header
	row      string // what a row is called
}

var modelForm = &form{
	headings: modelHeadings,
	needed:   []role{fromColumn, toColumn, probabilityColumn},
	example:  "state,action,next state,probability,reward",
	row:      "transition",
}

var modelHeadings = map[string]role{
	"state": fromColumn, "from": fromColumn, "idstatefrom": fromColumn, "fromstate": fromColumn,
	"action": actionColumn, "idaction": actionColumn,
	"nextstate": toColumn, "next": toColumn, "to": toColumn, "idstateto": toColumn, "tostate": toColumn,
	"probability": probabilityColumn, "prob": probabilityColumn, "p": probabilityColumn,
	"reward": rewardColumn, "r": rewardColumn, "rewards": rewardColumn, "cost": rewardColumn, "costs": rewardColumn,
	"terminated": endColumn, "terminal": endColumn, "done": endColumn,
}

const (
	maxTitleLines = 200     // above the header
	maxHeader     = 1 << 20 // bytes; a spreadsheet can pad a row to 16,384 columns
	absent        = -1
)

// A layout is a line, understood as the header.
type layout struct {
	separator rune
	offset    int // of the line
	titles    []string
	column    [roles]int // or absent
	known     int        // roles that have a column
}

var unit = regexp.MustCompile(`[(\[].*[)\]]$`)

// heading drops case, spacing, punctuation and a unit, as in "Cost (EUR)".
func heading(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, unit.ReplaceAllString(clean(title), ""))
}

func (l *layout) reader(text string) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = l.separator, -1, l.separator != '\t'
	return r
}

// newLayout reads the first record of the text, which may wrap within quotes.
func (f *form) newLayout(text string, offset int, separator rune) layout {
	l := layout{separator: separator, offset: offset}
	for r := range roles {
		l.column[r] = absent
	}
	l.titles, _ = l.reader(text[offset:min(len(text), offset+maxHeader)]).Read() // a title need not be valid CSV
	for i, title := range l.titles {
		if r, ok := f.headings[heading(title)]; ok && l.column[r] == absent {
			l.column[r] = i
			l.known++
		}
	}
	return l
}

func (f *form) missing(l layout) (role, bool) {
	for _, r := range f.needed {
		if l.column[r] == absent {
			return r, true
		}
	}
	return 0, false
}

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([^"\n\x{fffd}])`)

// findHeader takes the first line that names the needed columns, and the
// separator under which it does. A space comes last, since prose has spaces.
func (s *sheet) findHeader() error {
	text, separators := s.file.Text, []rune(",;\t|")
	if m := separatorLine.FindStringSubmatch(text); m != nil {
		separators = slices.Insert(separators, 0, []rune(m[1])...)
	}
	for _, separators := range [][]rune{separators, {' '}} {
		offset, lines := 0, 0
		for line := range strings.Lines(text) {
			if lines++; lines > maxTitleLines || offset > maxHeader {
				break
			}
			for _, separator := range separators {
				l := s.form.newLayout(text, offset, separator)
				if _, lacks := s.form.missing(l); !lacks && line != "\n" {
					s.layout = l
					return s.checkHeader()
				} else if l.known > s.known && line != "\n" {
					s.layout = l
				}
			}
			offset += len(line)
		}
		if s.known >= len(s.form.needed)-1 {
			r, _ := s.form.missing(s.layout)
			return s.file.At(s.offset,
				fmt.Sprintf("the header has no column %q; its columns are %s", roleNames[r], quoted(s.titles)))
		}
	}
	return s.file.At(0, "found no header; a table starts with a row such as: "+s.form.example)
}

func (s *sheet) checkHeader() error {
	for i, title := range s.titles {
		switch r, ok := s.form.headings[heading(title)]; {
		case slices.Contains(s.form.expected, heading(title)):
			s.hasMemory = s.hasMemory || heading(title) != "value"
		case !ok:
			s.ignored = append(s.ignored, ignoredColumn{position: i})
		case s.column[r] != i:
			return s.file.At(s.cellOffset(s.offset, i),
				fmt.Sprintf("the columns %.40q and %.40q both give the %s; remove or rename one",
					s.titles[s.column[r]], title, roleNames[r]))
		case r == rewardColumn:
			s.rewardKind = "reward"
			if strings.HasPrefix(heading(title), "cost") {
				s.rewardKind = "cost"
			}
		}
	}
	return nil
}

func quoted(texts []string) string {
	list := make([]string, len(texts))
	for i, text := range texts {
		list[i] = fmt.Sprintf("%.40q", clean(text))
	}
	return source.List(list)
}
