package draw

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/testenv"
)

func TestTextStaysText(t *testing.T) {
	testenv.Need(t, "dot")
	for _, text := range []string{`a"b`, `<b>x</b>`, `&amp;&#65;&`, `\N\G\n\`, `"];x->y//`, "größe≥3"} {
		var svg bytes.Buffer
		err := Render(t.Context(), &svg, nil, "svg", func(w io.Writer) error {
			_, err := fmt.Fprintf(w, "%s%s a [label=%s] b [label=<%s>] }", Preamble, Legend([]Swatch{{Colour(0, 1), text}}), Quote(text), Escape(text))
			return err
		})
		var picture struct {
			Legend []string `xml:"g>text"`
			Nodes  []string `xml:"g>g>text"`
			Linked []string `xml:"g>g>a>text"`
		}
		if err == nil {
			err = xml.Unmarshal(svg.Bytes(), &picture)
		}
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff([]string{text, text, text}, append(append(picture.Legend, picture.Linked...), picture.Nodes...)); diff != "" {
			t.Error(diff)
		}
	}
}
