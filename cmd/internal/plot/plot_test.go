package plot

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"categorizer/cmd/internal/density"
)

const awkward = `</text><a b="c">&amp; $\frac$ (é→`

func TestFormats(t *testing.T) {
	for _, write := range []func(io.Writer, Output) error{
		Curves{Title: awkward, Targets: []float64{3}, Series: []Series{{"one\x00", []float64{0.2}, []float64{0.3}}}}.Write,
		Histogram{Title: awkward, Distribution: density.Distribution{{At: 1e30, Probability: 1}},
			Marks: []Mark{{Name: "far", At: []float64{math.Inf(1)}}}}.Write,
	} {
		for format, magic := range map[string]string{"svg": "<?xml", "png": "\x89PNG", "pdf": "%PDF"} {
			var first, second bytes.Buffer
			out := Output{Format: format}
			failed := write(&first, out) != nil || write(&second, out) != nil
			if failed || !bytes.HasPrefix(first.Bytes(), []byte(magic)) || first.String() != second.String() {
				t.Errorf("the %s fails, or differs between runs", format)
			}
			var picture struct {
				Texts []string `xml:"g>text"`
			}
			if format == "svg" {
				if err := xml.Unmarshal(first.Bytes(), &picture); err != nil || !slices.Contains(picture.Texts, awkward) {
					t.Errorf("the SVG has the texts %q, %v", picture.Texts, err)
				}
			}
		}
	}
}

func TestPNGMarksWhatItsFontLacks(t *testing.T) {
	titled := func(title string) string {
		var file bytes.Buffer
		chart := Chart{Title: title, Columns: 1, Rows: []Row{{}}}
		if err := chart.Write(&file, Output{Format: "png"}); err != nil {
			t.Fatal(err)
		}
		return file.String()
	}
	if marked := titled("??"); titled("修理") != marked || titled("λж") == marked {
		t.Error("question marks should stand for Chinese, and not for Greek or Cyrillic")
	}
}

func TestBandIsWhatMonotonyGives(t *testing.T) {
	for _, c := range []struct {
		rising       bool
		lower, upper []float64
	}{{false, []float64{7, 2}, []float64{8, 3}}, {true, []float64{2, 7}, []float64{3, 8}}} {
		var corners []vg.Point
		s := Curves{Rising: c.rising, Targets: []float64{0, 1}}
		s.band(Series{"", c.lower, c.upper}, blue, draw.LineStyle{})(draw.NewCanvas(&recorder.Canvas{}, 9, 9), func(x, y float64) vg.Point {
			corners = append(corners, vg.Point{X: vg.Length(x), Y: vg.Length(y)})
			return corners[len(corners)-1]
		})
		for _, want := range []vg.Point{{X: 0, Y: 2}, {X: 1, Y: 2}, {X: 0, Y: 8}, {X: 1, Y: 8}} {
			if !slices.Contains(corners, want) {
				t.Errorf("the band %v lacks the corner %v", corners, want)
			}
		}
	}
}
