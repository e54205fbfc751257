package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"categorizer/internal/source"
)

// names are the states or the actions of a table, in increasing order.
type names struct {
	texts []string
	ids   []int64 // if all are integers
}

// whole gives one spelling to 3, +3 and 3.0. It leaves 1,000 alone.
func whole(name string) string {
	if i := strings.IndexAny(name, ".,"); i >= 0 && strings.Trim(name[i+1:], "0") == "" && len(name[i+1:]) != 3 {
		name = name[:i]
	}
	return strings.TrimPrefix(name, "+")
}

// integer takes up to 18 digits, so that the difference of two fits 61 bits.
func integer(text string) (int64, bool) {
	if digits := strings.TrimLeft(text, "+-"); len(digits) > 18 || !allDigits(digits) {
		return 0, false
	}
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil
}

func allDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// names returns the texts as names, and the place of each text among those.
// Only among integers is 1,0 the number 1: elsewhere it may be a cell of a grid.
func (d *dictionary) names() (names, []int32) {
	var integers dictionary
	merged := make([]int32, len(d.texts))
	for i, text := range d.texts {
		if _, ok := integer(whole(text)); !ok {
			return d.sorted()
		}
		merged[i] = integers.add(whole(text))
	}
	n, place := integers.sorted()
	for i, k := range merged {
		merged[i] = place[k]
	}
	return n, merged
}

// sorted is names for texts that all differ.
// Where 01 and 1 both occur, they are two names and not one number.
func (d *dictionary) sorted() (n names, place []int32) {
	type entry struct {
		id    int64
		index int32
	}
	entries, numbered := make([]entry, len(d.texts)), true
	for i, text := range d.texts {
		id, ok := integer(text)
		entries[i], numbered = entry{id, int32(i)}, numbered && ok
	}
	if numbered {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.id, b.id) })
		for i := 1; i < len(entries); i++ {
			numbered = numbered && entries[i-1].id != entries[i].id
		}
	}
	if !numbered {
		slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(d.texts[a.index], d.texts[b.index]) })
	}
	place = make([]int32, len(entries))
	for i, e := range entries {
		place[e.index] = int32(i)
		n.texts = append(n.texts, d.texts[e.index])
		if numbered {
			n.ids = append(n.ids, e.id)
		}
	}
	return n, place
}

func (n names) value(i int32) int64 {
	if n.ids == nil {
		return int64(i)
	}
	return n.ids[i]
}

func (n names) find(text string) (int32, bool) {
	text = norm.NFC.String(clean(text))
	if id, ok := integer(whole(text)); ok && n.ids != nil {
		i, found := slices.BinarySearch(n.ids, id)
		return int32(i), found
	}
	i, found := slices.BinarySearch(n.texts, text)
	return int32(i), found && n.ids == nil
}

// advice is for a state that find has not found.
func (n names) advice(text string) string {
	if n.ids != nil {
		return fmt.Sprintf("; the states are numbers from %d to %d", n.ids[0], n.ids[len(n.ids)-1])
	}
	return source.Printable(cmp.Or(source.Suggest(text, n.texts), "; the states are "+quoted(n.texts)))
}

// numberLike matches an integer that a float holds exactly, or a number with an exponent.
var numberLike = regexp.MustCompile(`^-?(0|[1-9]\d{0,14}|\d(\.\d+)?e[-+]\d\d)$`)

// twins points out two words that differ only in case, in spacing or in a full stop,
// or two spellings of one number, if there are any.
func (n names) twins() string {
	const shortest = 3 // a and A often differ on purpose
	seen := map[string]string{}
	for i := 0; i < len(n.texts) && n.ids == nil; i++ {
		key := strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(strings.TrimSuffix(n.texts[i], ".")))), " ")
		if numberLike.MatchString(key) {
			x, _ := strconv.ParseFloat(key, 64)
			key = fmt.Sprint("the number ", x)
		}
		if other, ok := seen[key]; ok && len(key) >= shortest {
			return fmt.Sprintf("%.40q and %.40q are two different names", other, n.texts[i])
		}
		seen[key] = n.texts[i]
	}
	return ""
}

// show spells a name for a message.
func (n names) show(i int32) string {
	if n.ids != nil {
		return n.texts[i]
	}
	return fmt.Sprintf("%.40q", n.texts[i])
}
