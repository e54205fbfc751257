package plot

// This file gives the actions of a chart their colours.

import (
	"cmp"
	"fmt"
	"image/color"
	"regexp"
	"slices"
	"strconv"
	"strings"

	graphs "categorizer/internal/draw"
)

var numbered = regexp.MustCompile(`^(.*?)(-?\d{1,9})$`)

// Numbered splits a name such as "order12" into its stem and the number at its end, which is 0 if there is none.
func Numbered(name string) (stem string, number int) {
	parts := numbered.FindStringSubmatch(name)
	if parts == nil {
		return name, 0
	}
	number, _ = strconv.Atoi(parts[2]) // nine digits always fit
	return parts[1], number
}

// colour returns the colour of each action, and adds them to the key.
//
// There may be more actions than colours that can be told apart. Then amounts such as "order0" to "order20" get a
// scale, and the commands of one module, such as "robot #1" and "robot #2", share a colour. Failing that, the rarest
// actions share grey.
func (s Chart) colour(f *figure) map[string]color.Color {
	colours, stems := map[string]color.Color{}, s.stems()
	key := func(text string, colour color.Color) {
		f.legend = append(f.legend, entry{graphs.Name(text), swatch(colour)})
	}
	distinct := func(actions []string) {
		for i, action := range actions {
			colours[action] = graphs.RGB(graphs.Distinct[i])
			key(action, colours[action])
		}
	}
	switch n, most := len(s.Actions), len(graphs.Distinct); {
	case n <= most:
		distinct(s.Actions)
	case len(stems) == 1:
		const shown = 7
		for i, action := range s.Actions {
			colours[action] = graphs.RGB(graphs.Colour(i, n))
		}
		for i := range shown {
			action := s.Actions[i*(n-1)/(shown-1)]
			key(action, colours[action])
		}
	case len(stems) <= most:
		for _, action := range s.Actions {
			stem, _ := Numbered(action)
			colours[action] = graphs.RGB(graphs.Distinct[slices.Index(stems, stem)])
		}
		for i, stem := range stems {
			key(strings.TrimRight(stem, " #_"), graphs.RGB(graphs.Distinct[i]))
		}
	default:
		grey := color.Gray{0xc4}
		for _, action := range s.Actions {
			colours[action] = grey
		}
		distinct(s.commonest(most - 1))
		key(fmt.Sprintf("%d other actions", n-most+1), grey)
	}
	return colours
}

// stems returns the names of the actions without the numbers at their ends, each once.
func (s Chart) stems() (stems []string) {
	for _, action := range s.Actions {
		stem, _ := Numbered(action)
		stems = append(stems, stem)
	}
	slices.Sort(stems)
	return slices.Compact(stems)
}

// commonest returns that many actions which cover the most of the chart, in the order of Actions.
func (s Chart) commonest(n int) []string {
	lo, hi := s.extent()
	area := map[string]float64{}
	for _, row := range s.Rows {
		for _, cell := range slices.Concat(row.Strips...) {
			area[cell.Action] += max(0, min(cell.To, hi)-max(cell.From, lo))
		}
	}
	larger := func(a, b string) int { return cmp.Compare(area[b], area[a]) }
	kept := slices.SortedStableFunc(slices.Values(s.Actions), larger)[:n]
	rare := func(action string) bool { return !slices.Contains(kept, action) }
	return slices.DeleteFunc(slices.Clone(s.Actions), rare)
}
