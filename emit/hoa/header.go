package hoa

import (
	"fmt"
	"strconv"
	"strings"

	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/internal/source"
)

// maxListed is the longest range of letters that the header lists one by one.
const maxListed = 100_000

func header(spec automaton.Spec, states int, opt Options) ([]byte, error) {
	propositions, err := opt.Propositions(spec.Letters.Len())
	if err != nil {
		return nil, err
	}
	start := 0
	if opt.SkipFirst {
		start, states = states, states+1
	}
	b := appendItem([]byte("HOA: v1\n"), "name:", title(spec))
	b = fmt.Appendf(b, "States: %d\nStart: %d\n", states, start)
	b = appendItem(b, "AP: "+strconv.Itoa(len(propositions)), propositions...)
	b = appendAcceptance(b, spec, opt.Implicit)

	b = appendItem(b, "categorizer-discount:", spec.Discount.String())
	b = appendItem(b, "categorizer-gamma:", spec.Discount.Inv().String())
	b = appendItem(b, "categorizer-letters:", letterTexts(spec.Letters)...)
	b = appendItem(b, "categorizer-encoding:", opt.Encoding.String())
	b = appendItem(b, "categorizer-bins:", strings.Fields(spec.Bins.String())...)
	if spec.Accept != nil {
		b = append(b, "categorizer-accept:"...)
		for _, bin := range spec.Accept {
			b = appendInt(append(b, ' '), bin)
		}
		b = append(b, '\n')
	}
	if spec.Margin.Sign() > 0 {
		b = appendItem(b, "categorizer-margin:", spec.Margin.String())
		b = appendItem(b, "categorizer-bias:", spec.Bias.String())
		b = appendItem(b, "categorizer-guarantee:", fmt.Sprintf(
			"the bin is right if the sum is more than %v from every endpoint; otherwise it can only be too %v",
			spec.Margin, spec.Bias))
	}
	if spec.Source != (automaton.Source{}) {
		// Storm 2.0 refuses a whole file for one escaped character in a string.
		plain := strings.NewReplacer(`\`, "/", `"`, "'")
		b = appendItem(b, "categorizer-source:", plain.Replace(spec.Source.Model), plain.Replace(spec.Source.Reward))
	}
	return b, nil
}

func appendAcceptance(b []byte, spec automaton.Spec, implicit bool) []byte {
	properties := "properties: trans-labels explicit-labels state-acc "
	if implicit {
		properties = "properties: implicit-labels state-acc "
	}
	if spec.Accept != nil {
		return append(b, "acc-name: Buchi\nAcceptance: 1 Inf(0)\n"+properties+"deterministic complete weak\n"...)
	}
	b = fmt.Appendf(b, "Acceptance: %d Inf(0)", spec.Bins.Len())
	for bin := 1; bin < spec.Bins.Len(); bin++ {
		b = append(appendInt(append(b, " | Inf("...), bin), ')')
	}
	// This one is weak too, but if told so, Spot drops the marks in a product.
	return append(b, "\n"+properties+"colored deterministic complete\n"...)
}

// title is the one part of the header that Spot's tools pass on.
func title(spec automaton.Spec) string {
	sum := fmt.Sprintf("discounted sum (d = %v, gamma = %v)", spec.Discount, spec.Discount.Inv())
	if spec.Discount.Equal(number.One) {
		sum = "sum (no discount)"
	}
	if spec.Margin.Sign() > 0 {
		sum += fmt.Sprintf(", or up to %v too %v,", spec.Margin, spec.Bias)
	}
	switch {
	case spec.Accept == nil:
		return "accepts every word; a run stays in set i when its " + sum + " is in bin i"
	case len(spec.Accept) == 0:
		return sum + " in no bin"
	case len(spec.Accept) > 4:
		return fmt.Sprintf("%s in one of %d bins", sum, len(spec.Accept))
	}
	var bins []string
	for _, bin := range spec.Accept {
		bins = append(bins, spec.Bins.At(bin).String())
	}
	return sum + " in " + strings.Join(bins, " or ")
}

func letterTexts(letters automaton.Alphabet) []string {
	if letters.Len() > maxListed {
		return strings.Split(letters.String(), ",")
	}
	texts := make([]string, letters.Len())
	for i := range texts {
		texts[i] = letters.At(i).String()
	}
	return texts
}

var escape = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// appendItem appends a line of the header. Its values may come from a user.
func appendItem(b []byte, name string, values ...string) []byte {
	b = append(b, name...)
	for _, v := range values {
		b = appendQuoted(b, escape.Replace(source.Printable(v)))
	}
	return append(b, '\n')
}

func appendQuoted(b []byte, escaped string) []byte {
	return append(append(append(b, ` "`...), escaped...), '"')
}
