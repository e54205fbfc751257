// Package plot draws curves of probabilities, histograms of the payoff, trade-offs and charts of policies,
// with gonum/plot.
//
// Curves, Histogram, Frontier and Chart each fill in a figure, which this file lays out and writes.
package plot

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"categorizer/internal/source"
)

const margin, lineHeight = 8, 13

// An Output says how a figure is written.
type Output struct {
	Format string // svg, png or pdf
	// NoLegend leaves out the title and the note. The key stays, since no caption could stand in for it.
	NoLegend bool
}

// size fills the width of a one-column paper. A figure with no captions is meant for a paper, which often has two
// columns, so it is smaller, and its text can still be read at the width of one.
func (o Output) size() (width, height vg.Length) {
	if o.NoLegend {
		return 4.4 * vg.Inch, 3.1 * vg.Inch
	}
	return 6 * vg.Inch, 4.2 * vg.Inch
}

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	blue, vermilion, green = color.NRGBA{0, 114, 178, 255}, color.NRGBA{213, 94, 0, 255}, color.NRGBA{0, 158, 115, 255}
	ink, muted, faint      = color.Gray{0x22}, color.Gray{0x55}, color.Gray{0xe8}
)

func tint(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// A figure is a plot with a title and a legend above it, and a note below.
type figure struct {
	*plot.Plot
	under       *plot.Plot // a second panel, if set, for the same x
	title, note string
	legend      []entry
	height      vg.Length // of the plot with its axes, if the figure is not to have the usual size
}

type entry struct {
	text string
	draw func(c draw.Canvas)
}

// A layer is a plot.Plotter that is given the place of each point of data.
type layer func(c draw.Canvas, at func(x, y float64) vg.Point)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	l(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func style(size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: sans(size), Handler: plot.DefaultTextHandler}
}

func styleAxes(p *plot.Plot, x, y string, lo, hi, top float64) {
	p.X.Label.Text, p.Y.Label.Text = x, y
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = lo, hi, 0, top
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(9), ticks(6)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 4, 3, 4
	}
}

func newPanel(x, y string, lo, hi, top float64) *plot.Plot {
	p := plot.New()
	styleAxes(p, x, y, lo, hi, top)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = faint, nil
	p.Add(grid)
	return p
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// ticks cut an axis at round numbers, into that many parts at most.
type ticks int

func (n ticks) Ticks(lo, hi float64) (ticks []plot.Tick) {
	step := roundStep((hi - lo) / float64(n))
	for i := range n + 1 {
		if x := (math.Ceil(lo/step-1e-9) + float64(i)) * step; x <= hi+step*1e-9 {
			ticks = append(ticks, plot.Tick{Value: min(max(x, lo), hi), Label: strconv.FormatFloat(x, 'g', 12, 64)})
		}
	}
	return ticks
}

// widened returns a range that an axis can show.
func widened(lo, hi float64) (float64, float64) {
	if size := max(-lo, hi); hi-lo <= size*1e-8 || size < 1e-100 {
		return lo - max(size/10, 1), hi + max(size/10, 1)
	}
	return lo, hi
}

// fitted returns a line of text, cut short if it is too wide.
func fitted(s text.Style, line string, width vg.Length) string {
	line = source.Printable(line)
	for runes := []rune(fmt.Sprintf("%.300s", line)); s.Width(line) > width; line = string(runes) + "..." {
		runes = runes[:len(runes)-1]
	}
	return line
}

// fittedNames shortens the names that are too wide, and tries to keep them apart. Each loses its middle. If that
// makes two alike, all first lose the start that they share.
func fittedNames(s text.Style, names []string, width vg.Length) []string {
	without := func(start int) (short []string) {
		for _, name := range names {
			if start > 0 {
				name = "…" + string([]rune(name)[start:])
			}
			short = append(short, withoutMiddle(s, name, width))
		}
		return short
	}
	different := func(texts []string) int { return len(slices.Compact(slices.Sorted(slices.Values(texts)))) }
	if short := without(0); different(short) == different(names) {
		return short
	}
	first, last := []rune(slices.Min(names)), []rune(slices.Max(names))
	shared := 0
	for shared < min(len(first), len(last)) && first[shared] == last[shared] {
		shared++
	}
	return without(shared)
}

func withoutMiddle(s text.Style, name string, width vg.Length) string {
	name = source.Printable(name)
	runes := []rune(name)
	for kept := min(len(runes)-1, 100); kept > 0 && s.Width(name) > width; kept-- {
		name = string(runes[:kept-kept/2]) + "…" + string(runes[len(runes)-kept/2:])
	}
	return name
}

// wrapped breaks a caption between its words, into three lines at most.
func wrapped(s text.Style, caption string, width vg.Length) (lines []string) {
	for word := range strings.SplitSeq(fmt.Sprintf("%.1000s", caption), " ") {
		if n := len(lines); n == 3 || n > 0 && s.Width(source.Printable(lines[n-1]+" "+word)) <= width {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = fitted(s, line, width)
	}
	return lines
}

// surround draws the title and the key at the top of c, and the note at its foot. It returns the room between them.
func (f *figure) surround(c draw.Canvas, out Output) draw.Canvas {
	const keyWidth, noteHeight = 22, 10
	c = draw.Crop(c, margin, -margin, margin, -margin)
	title, label, note := style(10.5, ink), style(9, ink), style(7.5, muted)
	width := c.Size().X
	if !out.NoLegend {
		for _, line := range wrapped(title, f.title, width) {
			c.Max.Y -= lineHeight
			c.FillText(title, vg.Point{X: c.Min.X, Y: c.Max.Y + 2}, line)
		}
		for _, line := range slices.Backward(wrapped(note, f.note, width)) {
			c.FillText(note, c.Min, line)
			c.Min.Y += noteHeight
		}
		c = draw.Crop(c, 0, 0, 5, -3)
	}
	x := c.Max.X
	for _, e := range f.legend {
		line := fitted(label, e.text, width-keyWidth)
		if x+keyWidth+label.Width(line) > c.Max.X {
			x = c.Min.X
			c.Max.Y -= lineHeight
		}
		at := vg.Point{X: x, Y: c.Max.Y + 1}
		key := vg.Rectangle{Min: at.Add(vg.Point{Y: 1}), Max: at.Add(vg.Point{X: 18, Y: 9})}
		e.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: key})
		c.FillText(label, at.Add(vg.Point{X: keyWidth}), line)
		x += keyWidth + label.Width(line) + 12
	}
	return draw.Crop(c, 0, -4, 0, -7)
}

func (f *figure) draw(c draw.Canvas, out Output) {
	c.FillPolygon(color.White, []vg.Point{c.Min, {X: c.Max.X}, c.Max, {Y: c.Max.Y}})
	c = f.surround(c, out)
	if f.under == nil {
		f.Draw(c)
		return
	}
	aligned := plot.Align([][]*plot.Plot{{f.Plot}, {f.under}}, draw.Tiles{Rows: 2, Cols: 1}, c)
	upper, lower, border := aligned[0][0], aligned[1][0], c.Min.Y+c.Size().Y*0.42
	upper.Min.Y, upper.Max.Y, lower.Min.Y, lower.Max.Y = border+6, c.Max.Y, c.Min.Y, border
	f.Draw(upper)
	f.under.Draw(lower)
}

func (f *figure) write(w io.Writer, out Output) error {
	width, height := out.size()
	if f.height > 0 { // a trial finds how much room the captions and the key take
		trial := draw.NewCanvas(&recorder.Canvas{}, width, height)
		height += f.height - f.surround(trial, out).Size().Y
	}
	var c vg.CanvasWriterTo
	switch out.Format {
	case "png":
		c = raster{vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}}
	case "pdf":
		c = newPDF(width, height)
	default:
		c = svg{vgsvg.New(width, height)}
	}
	f.draw(draw.New(c), out)
	_, err := c.WriteTo(w)
	return err
}

// svg names fonts with the same widths, for viewers that lack Liberation Sans.
type svg struct{ *vgsvg.Canvas }

func (c svg) WriteTo(w io.Writer) (int64, error) {
	var b strings.Builder
	if _, err := c.Canvas.WriteTo(&b); err != nil {
		return 0, err
	}
	const family = `style="font-family:Liberation Sans`
	n, err := io.WriteString(w, strings.ReplaceAll(b.String(), family, family+",Arial,Helvetica,sans-serif"))
	return int64(n), err
}

// raster shows a question mark for each character that its font lacks, which would otherwise leave no trace.
type raster struct{ vgimg.PngCanvas }

func (c raster) FillString(face font.Face, at vg.Point, line string) {
	c.PngCanvas.FillString(face, at, strings.Map(func(r rune) rune {
		if glyph, err := face.Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
			return '?'
		}
		return r
	}, line))
}

// pdf encodes text as its embedded font expects.
type pdf struct{ *vgpdf.Canvas }

// newPDF sets fpdf's defaults, the only way to have the same bytes each time.
func newPDF(width, height vg.Length) pdf {
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultCatalogSort(true)
	return pdf{vgpdf.New(width, height)}
}

// SetColor undoes the multiplication by alpha, which vgpdf overlooks.
func (c pdf) SetColor(colour color.Color) {
	if plain, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(plain)
	}
	c.Canvas.SetColor(colour)
}

func (c pdf) FillString(face font.Face, at vg.Point, line string) {
	line, _ = encoding.ReplaceUnsupported(charmap.Windows1252.NewEncoder()).String(line) // it replaces what would fail
	c.Canvas.FillString(face, at, strings.ReplaceAll(line, "\x1a", "?"))
}

func box(a, b vg.Point) []vg.Point { return []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}} }

func swatch(fill color.Color) func(draw.Canvas) {
	return func(c draw.Canvas) { c.FillPolygon(fill, box(c.Min, c.Max)) }
}

func dash(line draw.LineStyle) func(draw.Canvas) {
	return func(c draw.Canvas) { c.StrokeLine2(line, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y) }
}

func dot(c draw.Canvas, fill color.Color, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: fill, Radius: 2, Shape: draw.CircleGlyph{}}, at)
}
