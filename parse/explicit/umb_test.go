package explicit_test

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/source"
	"categorizer/parse/explicit"
)

func unpacked(t testing.TB, content string) []byte {
	r, err := (&source.Raw{Data: []byte(content)}).Unpack()
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func words(list ...uint64) string {
	data, _ := binary.Append(nil, binary.LittleEndian, list)
	return string(data)
}

// tarred packs files as `tar -cf m.umb .` would, so index.json is not the first.
func (all files) tarred(t *testing.T) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if err := w.WriteHeader(&tar.Header{Name: "./" + name, Size: int64(len(all[name]))}); err != nil {
			t.Fatal(err)
		}
		if _, err := io.WriteString(w, all[name]); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// handMade uses what the specification allows and neither tool writes: long fractions, defaults for sizes and files,
// actions with no names, and classes of valuations with offsets, optional values and fields across nine bytes.
var handMade = files{
	"index.json": `{"format-version": 1, "format-revision": 3, "new": [],
		"transition-system": {"time": "discrete", "#players": 1, "#states": 2, "#initial-states": 1, "#choices": 2,
			"#choice-actions": 2, "#branches": 3, "branch-probability-type": {"type": "double"}},
		"annotations": {"other": {"x": {}}, "aps": {"none": {"applies-to": ["states"], "type": {"type": "bool"}}},
			"rewards": {"z": {"applies-to": ["branches", "states"], "type": {"type": "rational", "size": 256}},
				"a": {"applies-to": ["choices"], "type": {"type": "int"}}}},
		"valuations": {"states": {"classes": [
			{"variables": [{"name": "x", "type": {"type": "uint", "size": 7}, "offset": -128},
				{"name": "o", "type": {"type": "bool", "size": 8}, "is-optional": true},
				{"name": "r", "type": {"type": "double"}}]},
			{"variables": [{"name": "o", "type": {"type": "bool", "size": 3}, "is-optional": true},
				{"name": "x", "type": {"type": "int"}}, {"padding": 4}]}]}}}`,
	"state-is-initial.bin":       words(1),
	"choice-to-branches.bin":     words(0, 2, 3),
	"branch-to-target.bin":       words(1, 0, 1),
	"branch-to-probability.bin":  words(math.Float64bits(0.55), math.Float64bits(0.45), math.Float64bits(1)),
	"actions/choices/values.bin": words(1),
	"annotations/rewards/z/branches/values.bin": words(0, 1, 3, 0,
		math.MaxUint64-1, math.MaxUint64, 0, 1, 0, 0, 1, 0),
	"valuations/states/valuation-to-class.bin": words(1 << 32),
	"valuations/states/valuations.bin":         "\x85\x02" + words(0) + "\xd1" + words(math.MaxUint64)[1:] + "\x0f",
}

func TestHandMadeArchive(t *testing.T) {
	m := files{"m.umb": handMade.tarred(t)}.mustRead(t, "m.umb", explicit.Options{})
	want := "x=-123, o=true [1] x=-3, o=false 11/20 18446744073709551616/3\n" +
		"x=-123, o=true [1] x=-123, o=true 9/20 -1/9223372036854775808\n" +
		"x=-3, o=false [0] x=-3, o=false 1 0\n"
	if diff := cmp.Diff(want, dump(t, m)); diff != "" {
		t.Error(diff)
	}
	if got := strings.Join(slices.Concat(m.Rewards(), m.Warnings()), " "); !strings.HasPrefix(got, "z a m.umb: ") ||
		!strings.HasSuffix(got, "left out: r") {
		t.Errorf("the rewards and the warnings are %q", got)
	}
}

func TestMistakesInArchives(t *testing.T) {
	for _, c := range [][4]string{ // a file, what is replaced, by what, and the error; "" is the whole file
		{"index.json", "", "", "m.umb is no UMB archive, since it has no index.json"},
		{"index.json", `"new": []`, `"new": [`, "m.umb: index.json: line 1: invalid character"},
		{"index.json", `version": 1`, `version": 2`, "index.json: its format-version is 2"},
		{"index.json", `"#states": 2`, `"#states": -2`, `"transition-system.#states" cannot be this JSON number -2`},
		{"index.json", `"#states": 2`, `"#states": 3000000000`, "index.json: its counts are past the limit"},
		{"index.json", `"#states": 2`, `"#states": 2000000000`, "state-is-initial.bin: it has 8 bytes, and the index"},
		{"index.json", `"discrete"`, `"stochastic"`, "this is a CTMC"},
		{"index.json", `"#players": 1`, `"#players": 2`, "this is a game"},
		{"index.json", `"#players": 1`, `"#observations": 2`, "this is a POMDP"},
		{"index.json", `"double"`, `"double-interval"`, "this is an interval model"},
		{"index.json", `256`, `1280000`, "its fractions are past the limit"},
		{"index.json", `["choices"]`, `["players"]`, `the rewards of "a" apply to "players"`},
		{"index.json", `"padding": 4`, `"padding": 5`, "a valuation has 73 bits"},
		{"index.json", `"#initial-states": 1`, `"#initial-states": 2`, "state-is-initial.bin: it has 1 states"},
		{"branch-to-target.bin", "", "", "m.umb: branch-to-target.bin: the index calls for this file"},
		{"branch-to-target.bin", "", words(1, 0, 1<<32), "branch-to-target.bin: item 2: 4294967296 is out of range"},
		{"choice-to-branches.bin", "", words(0, 3, 2), "choice-to-branches.bin: its numbers must rise from 0 to 3"},
		{"branch-to-probability.bin", "", words(0, math.MaxUint64, 0), "item 1: NaN is not a finite number"},
		{"branch-to-probability.bin", "", words(0, 0, 0), "the probabilities of choice 0 of state 0 sum to 0"},
		{"annotations/rewards/z/branches/values.bin", words(3), words(0), "item 0: its denominator is 0"},
		{"actions/choices/string-mapping.bin", "", words(0, 1, 2), "must rise, and stay within strings.bin"},
		{"valuations/states/valuations.bin", "\x0f", "", "valuations.bin: it ends in state 1"},
	} {
		all := maps.Clone(handMade)
		switch {
		case c[1] != "":
			all[c[0]] = strings.Replace(all[c[0]], c[1], c[2], 1)
		case c[2] != "":
			all[c[0]] = c[2]
		default:
			delete(all, c[0])
		}
		_, err := files{"m.umb": all.tarred(t)}.read("m.umb", explicit.Options{})
		checkError(t, err, c[3])
	}
}

func TestArchiveThatIsCutOrDamagedIsRefused(t *testing.T) {
	whole := samples(t)["invest_storm.umb"]
	for size := 0; size < len(whole); size += 7 {
		_, err := files{"m.umb": whole[:size]}.read("m.umb", explicit.Options{})
		checkError(t, err, "m.umb")
	}
	damaged := []byte(whole)
	damaged[len(damaged)-6]++ // in the checksum
	_, err := files{"m.umb": string(damaged)}.read("m.umb", explicit.Options{})
	checkError(t, err, "invalid checksum")
}

func TestHugeMemberIsRefusedByItsHeader(t *testing.T) {
	var b bytes.Buffer
	if err := tar.NewWriter(&b).WriteHeader(&tar.Header{Name: "zeros.bin", Size: 5 << 30}); err != nil {
		t.Fatal(err)
	}
	_, err := explicit.ReadUMB("m.umb", &b, explicit.Options{})
	checkError(t, err, "m.umb: zeros.bin: the archive unpacks past the limit of 4 GiB")
}
