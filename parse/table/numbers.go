package table

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A numeral is the text of a number, without what a spreadsheet puts around it.
type numeral struct {
	digits            string // with their sign, marks and exponent
	negative, percent bool
}

var (
	dashes = strings.NewReplacer("−", "-", "–", "-")
	// Thousands are set apart by one of these marks, and never start with 0.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}` +
		`((?:,\d{3})+|(?:,\d\d)+,\d{3}|(?:\.\d{3})+|(?:[ '’\x{a0}\x{202f}\x{2009}]\d{3})+)([.,]\d*)?$`)
)

func newNumeral(text string) (n numeral) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < '+' || r > 'e' }) && !strings.HasSuffix(text, "-") {
		return numeral{digits: text}
	}
	bare := func(text string) string {
		return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	}
	text = bare(strings.TrimPrefix(dashes.Replace(width.Fold.String(text)), "'"))
	for _, minus := range [][2]string{{"(", ")"}, {"-", ""}, {"", "-"}} {
		if len(text) > 1 && strings.HasPrefix(text, minus[0]) && strings.HasSuffix(text, minus[1]) {
			if inner := bare(text[len(minus[0]) : len(text)-len(minus[1])]); !strings.HasPrefix(inner, "-") {
				text, n.negative = inner, true
			}
			break
		}
	}
	text, n.percent = strings.CutSuffix(text, "%")
	n.digits = bare(text)
	return n
}

// marks is a set of characters that may be the decimal mark.
type marks uint8

const (
	point marks = 1 << iota
	comma
)

// marks returns the decimal marks under which n is a number.
func (n numeral) marks() marks {
	last := strings.LastIndexAny(n.digits, ".,")
	if last < 0 {
		return point | comma
	}
	mark := point
	if n.digits[last] == ',' {
		mark = comma
	}
	if len(n.digits)-last != 4 || !grouped.MatchString(n.digits) {
		return mark
	}
	switch before := n.digits[:last]; {
	case strings.IndexByte(before, n.digits[last]) >= 0: // 1,234,567
		return mark ^ (point | comma)
	case allDigits(strings.TrimLeft(before, "+-")): // 1,234
		return point | comma
	}
	return mark
}

// value reads n with the given decimal mark, and says whether it set thousands apart.
func (n numeral) value(decimal marks) (x rat.Rat, thousands bool, err error) {
	text, mark := n.digits, "."
	if decimal == comma {
		mark = ","
	}
	isGap := func(r rune) bool { return strings.ContainsRune(".,' ’\u00a0\u202f\u2009", r) && r != rune(mark[0]) }
	if whole, _, _ := strings.Cut(text, mark); strings.ContainsFunc(whole, isGap) && grouped.MatchString(text) {
		text = strings.Join(strings.FieldsFunc(whole, isGap), "") + text[len(whole):]
		thousands = strings.ContainsAny(whole, ".,")
	}
	x, err = rat.Parse(strings.Replace(text, mark, ".", 1))
	if n.negative {
		x = x.Neg()
	}
	if n.percent {
		x = x.Quo(rat.Int(100))
	}
	return x, thousands, err
}

// A reckoner turns the cells of a sheet into numbers, each text once.
type reckoner struct {
	*sheet
	values           []rat.Rat
	done             []bool
	infinite         []int8 // the sign of each text that is an infinity, or 0
	decimal          marks  // those that the table's numbers use beyond doubt
	percent          bool   // the header says that probabilities are
	warned, rescaled bool   // of a mark for thousands, and of a sum that is not quite 1
}

func newReckoner(s *sheet) *reckoner {
	k := &reckoner{sheet: s, values: make([]rat.Rat, len(s.numbers.texts)), done: make([]bool, len(s.numbers.texts))}
	k.infinite = make([]int8, len(s.numbers.texts))
	k.percent = s.column[probabilityColumn] != absent && strings.Contains(s.titles[s.column[probabilityColumn]], "%")
	for i, text := range s.numbers.texts {
		n := newNumeral(text)
		k.infinite[i] = n.infinity()
		if m := n.marks(); m != point|comma && strings.ContainsAny(text, "0123456789") {
			k.decimal |= m
		}
	}
	if k.decimal == 0 { // a probability of 1,000 is not a thousand
		for _, in := range s.rows {
			if text := s.numbers.texts[in.cell[probabilityColumn]]; strings.Contains(text, ",") {
				k.decimal |= comma
			} else if strings.Contains(text, ".") {
				k.decimal |= point
			}
		}
	}
	return k
}

func (k *reckoner) number(in row, r role) (rat.Rat, error) {
	i := in.cell[r]
	if !k.done[i] {
		x, thousands, err := k.parse(k.numbers.texts[i])
		if err != nil {
			return x, k.fault(in, r, err.Error())
		}
		if thousands && !k.warned {
			k.warned = true
			k.warn(k.cellOffset(int(in.offset), k.column[r]),
				fmt.Sprintf("%.40q is read as %s, and others like it in the same way",
					k.numbers.texts[i], number.Plain(x)))
		}
		k.values[i], k.done[i] = x, true
	}
	return k.values[i], nil
}

func (k *reckoner) parse(text string) (x rat.Rat, thousands bool, err error) {
	if text == "" {
		return x, false, errors.New("the cell is empty; write 0 for nothing")
	}
	n := newNumeral(text)
	decimal := n.marks()
	if decimal == point|comma {
		switch {
		case !strings.ContainsAny(n.digits, ".,"),
			k.decimal == 0 && k.separator != ';' && !strings.Contains(n.digits, ","):
			decimal = point
		case k.decimal == point, k.decimal == comma:
			decimal = k.decimal
		default:
			asPoint, _, _ := n.value(point)
			asComma, _, _ := n.value(comma)
			return x, false, fmt.Errorf("%q may be %s or %s, and the other numbers do not say which; "+
				"write it without a mark for thousands, or add a 0 to its decimals",
				text, number.Plain(asPoint), number.Plain(asComma))
		}
	}
	if x, thousands, err = n.value(decimal); err != nil {
		err = fmt.Errorf("%.40q %w", text, errors.Unwrap(err))
	}
	return x, thousands, err
}
