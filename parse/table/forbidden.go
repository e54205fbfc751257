package table

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/source"
)

// infinity returns 1 for inf, -1 for -inf, and 0 for anything else.
func (n numeral) infinity() int8 {
	digits, minus := strings.CutPrefix(n.digits, "-")
	switch word := strings.TrimPrefix(digits, "+"); {
	case !strings.EqualFold(word, "inf") && !strings.EqualFold(word, "infinity") && word != "∞":
		return 0
	case minus || n.negative:
		return -1
	}
	return 1
}

// forbids reports whether a row has an infinitely bad reward or cost.
func (b *builder) forbids(in row) bool {
	sign := b.infinite[in.cell[rewardColumn]]
	return sign < 0 && b.reward == "reward" || sign > 0 && b.costs
}

// infiniteGain returns the error for an infinity that is on the good side.
func (b *builder) infiniteGain(in row) error {
	text := source.Printable(b.numbers.texts[in.cell[rewardColumn]])
	cause := fmt.Sprintf("a %s of %.40s is an infinite gain; "+
		"what forbids an action is a reward of -inf, or a cost of inf", b.reward, text)
	if b.reward == "reward" {
		cause += `; a column of costs needs the heading "cost"`
	}
	return b.fault(in, rewardColumn, cause)
}

// forbiddingRow finds a row that forbids the choice. One that cannot happen counts only if no
// row can, since a full matrix may have an infinity for each transition that is impossible.
func (b *builder) forbiddingRow(rows []row) (row, bool) {
	first := slices.IndexFunc(rows, b.forbids)
	if first < 0 {
		return row{}, false
	}
	possible := false
	for _, in := range rows {
		if o, _ := b.outcome(in); o.Probability.Sign() > 0 {
			if b.forbids(in) {
				return in, true
			}
			possible = true
		}
	}
	return rows[first], !possible
}

// forbiddenText says what a row that forbids its action has.
func (b *builder) forbiddenText(in row) string {
	if b.infinite[in.cell[rewardColumn]] > 0 {
		return "a cost of inf forbids " + b.choiceName(in)
	}
	return "a reward of -inf forbids " + b.choiceName(in)
}

func (b *builder) warnOfForbidden() {
	if len(b.forbidden) == 0 {
		return
	}
	first := b.forbidden[0]
	text := b.forbiddenText(first) + ", so it is left out"
	if n := len(b.forbidden); n > 1 {
		text += fmt.Sprintf("; %d actions are left out in this way", n)
	}
	b.warn(b.cellOffset(int(first.offset), b.column[rewardColumn]), text)
}
