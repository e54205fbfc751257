package plot

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	graphs "categorizer/internal/draw"
)

// The ends 0 and 10 get 15% more at each side, so the middle range has 10 parts of 13.
func TestChartPaintsRangesToScale(t *testing.T) {
	strip := Strip{{math.Inf(-1), 0, "a"}, {0, 10, "b"}, {10, math.Inf(1), "c"}}
	var file bytes.Buffer
	chart := Chart{Actions: []string{"a", "b", "c"}, Rows: []Row{{"s", []Strip{strip}}}, Start: new(0.0)}
	if err := chart.Write(&file, Output{Format: "png", NoLegend: true}); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	widths := make([]float64, 3)
	for i := range widths {
		for y := range picture.Bounds().Dy() {
			width := 0.0
			for x := range picture.Bounds().Dx() {
				if color.NRGBAModel.Convert(picture.At(x, y)) == graphs.RGB(graphs.Distinct[i]) {
					width++
				}
			}
			widths[i] = max(widths[i], width)
		}
	}
	if share := widths[1] / (widths[0] + widths[1] + widths[2]); !(math.Abs(share-10.0/13) < 0.01) {
		t.Errorf("the ranges are %v pixels wide", widths)
	}
}

func TestStartIsOneLineThroughThinRows(t *testing.T) {
	row := Row{Strips: []Strip{{{math.Inf(-1), math.Inf(1), "a"}}}}
	chart := Chart{Actions: []string{"a"}, Rows: slices.Repeat([]Row{row}, 150), Start: new(0.0)}
	var file strings.Builder
	if err := chart.Write(&file, Output{Format: "svg"}); err != nil {
		t.Fatal(err)
	}
	if dashed := strings.Count(file.String(), "stroke-dasharray"); dashed != 2 {
		t.Errorf("there are %d dashed lines, want one in the chart and one in its key", dashed)
	}
}

func TestChartKeepsTextAsText(t *testing.T) {
	chart := Chart{Title: "title", Note: "note", X: "x", Actions: []string{awkward}, Columns: 1,
		Rows: []Row{{"<&>", []Strip{{{-0.5, 0.5, awkward}}}}}}
	for noLegend, want := range map[bool][]string{
		false: {"0", "<&>", awkward, awkward, "note", "title", "x"},
		true:  {"0", "<&>", awkward, awkward, "x"},
	} {
		var file bytes.Buffer
		var picture struct {
			Texts []string `xml:"g>text"`
		}
		if err := chart.Write(&file, Output{"svg", noLegend}); err != nil {
			t.Fatal(err)
		}
		if err := xml.Unmarshal(file.Bytes(), &picture); err != nil {
			t.Fatal(err)
		}
		slices.Sort(want)
		slices.Sort(picture.Texts)
		if diff := cmp.Diff(want, picture.Texts); diff != "" {
			t.Error(diff)
		}
	}
}

func TestLongNamesOfRowsStayApart(t *testing.T) {
	long := strings.Repeat("pumping station ", 9)
	for _, names := range [][]string{
		{"good " + long, "worn " + long},
		{long + "good", long + "worn"},
		{long + "good " + long, long + "worn " + long},
	} {
		chart, label := Chart{Rows: []Row{{Name: names[0]}, {Name: names[1]}}}, style(8, ink)
		ticks := chart.rowTicks(label, 60)
		apart := strings.Contains(ticks[0].Label, "good") && strings.Contains(ticks[1].Label, "worn")
		if !apart || widest(label, ticks) > nameWidth {
			t.Errorf("the rows are named %v", ticks)
		}
	}
}

func TestKeyForManyActions(t *testing.T) {
	for _, c := range []struct {
		name func(i int) string
		want []string
	}{
		{func(i int) string { return fmt.Sprint("n", i) }, []string{"n0", "n2", "n4", "n6", "n8", "n10", "n12"}},
		{func(i int) string { return fmt.Sprintf("%c #%d", 'p'+i/7, i%7) }, []string{"p", "q"}},
		{func(i int) string { return fmt.Sprintf("%c", 'a'+i) },
			[]string{"g", "h", "i", "j", "k", "l", "m", "6 other actions"}},
	} {
		chart := Chart{Columns: 13}
		for i := range chart.Columns { // each action covers more than the one before it
			chart.Actions = append(chart.Actions, c.name(i))
			chart.Rows = append(chart.Rows, Row{Strips: []Strip{{{-0.5, float64(i) + 0.5, c.name(i)}}}})
		}
		var f figure
		var got []string
		colours := chart.colour(&f)
		for _, e := range f.legend {
			got = append(got, e.text)
		}
		if diff := cmp.Diff(c.want, got); diff != "" || len(colours) != 13 {
			t.Errorf("%d actions have a colour\n%s", len(colours), diff)
		}
	}
}
