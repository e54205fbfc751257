package dot

import (
	"fmt"
	"strings"

	"categorizer/internal/draw"
)

// A legend shows at most this many bins, evenly spread, and this many letters.
const (
	maxSwatches = 12
	maxLetters  = 9
)

func (p picture) legend() string {
	s := p.spec
	lines := []string{fmt.Sprintf("Rewards %s, discounted by d = %s (γ = %s).",
		p.alphabet(), show(s.Discount), show(s.Discount.Inv()))}
	if p.counts() {
		lines[0] = "Rewards " + p.alphabet() + ", with no discount."
	}
	if s.Source.Model != "" {
		from := "From " + s.Source.Model
		if s.Source.Reward != "" {
			from += ", reward " + s.Source.Reward
		}
		lines = append(lines, from+".")
	}
	switch start, endpoints := p.State(0), s.Bins.Endpoints(); {
	case start.First == start.End:
	case p.counts():
		lines = append(lines, "A round state shows the sum so far.")
	case len(endpoints) == 1:
		lines = append(lines,
			"A round state shows its gap: what the rest must sum to for a total of "+show(endpoints[0])+".")
	default:
		lines = append(lines, "A round state shows its gap: what the rest must sum to for a total at its endpoint.")
		if start.End-start.First > 1 {
			lines = append(lines, "In a white state several endpoints are open, and the gap is for the first.")
		}
	}
	if p.placed {
		lines = append(lines, "A short arrow ends in a small copy of the state that it leads to.")
	}
	if s.Accept == nil {
		lines = append(lines, "The colour that a run keeps for ever is the bin of its sum.")
	} else {
		lines = append(lines, "A run is accepted if it stays in states with a double border.")
	}
	if s.Margin.Sign() > 0 {
		lines = append(lines, fmt.Sprintf("Gaps are rounded: within %s of an endpoint, the bin may be too %v.",
			show(s.Margin), s.Bias))
	}
	return draw.Legend(p.swatches(), lines...)
}

func (p picture) swatches() (swatches []draw.Swatch) {
	if p.Bin(0) < 0 {
		var accepted []string
		for _, bin := range p.spec.Accept[:min(len(p.spec.Accept), maxSwatches)] {
			accepted = append(accepted, p.interval(bin))
		}
		if len(p.spec.Accept) > maxSwatches {
			accepted = append(accepted, "…")
		} else if accepted == nil {
			accepted = []string{"∅"}
		}
		return []draw.Swatch{
			{Colour: draw.Colour(1, 2), Text: "sum in " + strings.Join(accepted, " or ")},
			{Colour: draw.Colour(0, 2), Text: "any other sum"},
		}
	}
	n := p.spec.Bins.Len()
	shown := min(n, maxSwatches)
	for i := range shown {
		bin := i * (n - 1) / max(1, shown-1)
		text := fmt.Sprintf("bin %d: %s", bin, p.interval(bin))
		swatches = append(swatches, draw.Swatch{Colour: draw.Colour(bin, n), Text: text})
	}
	return swatches
}

func (p picture) alphabet() string {
	letters := p.spec.Letters
	if n := letters.Len(); n > maxLetters {
		return fmt.Sprintf("%s, %s, …, %s (%d in all)",
			show(letters.At(0)), show(letters.At(1)), show(letters.At(n-1)), n)
	}
	texts := make([]string, letters.Len())
	for i := range texts {
		texts[i] = show(letters.At(i))
	}
	return strings.Join(texts, ", ")
}
