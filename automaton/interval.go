package automaton

import (
	"errors"
	"fmt"
	"strings"

	"categorizer/rat"
)

// An Interval is one bin: a stretch of the real line, or a single point.
type Interval struct {
	Lo, Hi             rat.Rat // 0 where the end is infinite
	LoClosed, HiClosed bool
	LoInf, HiInf       bool
}

// String returns the interval as ParseBins reads it: "(-inf,3)", "[3,7/2]" or "{0}".
func (v Interval) String() string {
	if v.isPoint() {
		return "{" + v.Lo.String() + "}"
	}
	left, right := "("+v.Lo.String(), v.Hi.String()+")"
	if v.LoInf {
		left = "(-inf"
	} else if v.LoClosed {
		left = "[" + v.Lo.String()
	}
	if v.HiInf {
		right = "inf)"
	} else if v.HiClosed {
		right = v.Hi.String() + "]"
	}
	return left + "," + right
}

// MarshalText makes the interval a string in JSON.
func (v Interval) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

func (v Interval) isPoint() bool { return v.LoClosed && v.HiClosed && v.Lo.Equal(v.Hi) }

// compareStarts orders intervals by their first members.
func compareStarts(v, w Interval) int {
	firstIfOnly := func(a, b bool) int {
		switch {
		case a == b:
			return 0
		case a:
			return -1
		}
		return 1
	}
	if v.LoInf || w.LoInf {
		return firstIfOnly(v.LoInf, w.LoInf)
	}
	if order := v.Lo.Cmp(w.Lo); order != 0 {
		return order
	}
	return firstIfOnly(v.LoClosed, w.LoClosed)
}

func parseInterval(text string) (v Interval, err error) {
	text = strings.TrimSpace(text)
	malformed := func() error {
		return fmt.Errorf("%.40q is not a bin; write it like (-inf,0), [0,5/2) or {3}", text)
	}
	if len(text) < 2 {
		return v, malformed()
	}
	left, inside, right := text[0], text[1:len(text)-1], text[len(text)-1]
	lo, hi, isPair := strings.Cut(inside, ",")
	switch {
	case left == '{' && right == '}' && !isPair:
		left, hi, right = '[', lo, ']'
	case !isPair, left != '(' && left != '[', right != ')' && right != ']':
		return v, malformed()
	}
	v.LoClosed, v.HiClosed = left == '[', right == ']'
	var loErr, hiErr error
	v.Lo, v.LoInf, loErr = parseEnd(lo, true)
	v.Hi, v.HiInf, hiErr = parseEnd(hi, false)
	switch {
	case loErr != nil:
		err = loErr
	case hiErr != nil:
		err = hiErr
	case v.LoInf && v.LoClosed, v.HiInf && v.HiClosed:
		err = errors.New("an infinite end takes a round bracket")
	case !v.LoInf && !v.HiInf && !v.isPoint() && v.Lo.Cmp(v.Hi) >= 0:
		return v, fmt.Errorf("the bin %.40q is empty", text)
	}
	if err != nil {
		return v, fmt.Errorf("in the bin %.40q, %w", text, err)
	}
	return v, nil
}

func parseEnd(text string, lower bool) (x rat.Rat, infinite bool, err error) {
	text = strings.TrimSpace(text)
	name, negative := strings.CutPrefix(text, "-")
	switch strings.ToLower(strings.TrimPrefix(name, "+")) {
	case "inf", "infinity", "∞":
		if negative != lower {
			err = errors.New("only the lower end can be -inf, and only the upper end inf")
		}
		return x, true, err
	}
	x, err = rat.Parse(text)
	return x, false, err
}
