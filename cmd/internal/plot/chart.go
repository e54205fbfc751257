package plot

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	graphs "categorizer/internal/draw"
)

const (
	// MaxRows is the most rows of a chart that can still be seen.
	MaxRows = 400
	// MaxPanels is the most rows with several strips each.
	MaxPanels = 12

	// Lengths in points.
	rowsHeight  = 400 // of all rows at most
	labelHeight = 10
	nameHeight  = 14 // of the name above a row with several strips
	nameWidth   = 120
)

// A Chart shows the action of a policy as a colour, in a row for each state.
type Chart struct {
	Title, Note string
	X, Y        string // what the axes show
	Sample      string // says which rows there are, if not all
	Actions     []string
	Rows        []Row
	Strips      []string // their names, if each row has several
	// If Columns is set, the cells lie around the whole numbers below it, which ColumnNames may name.
	Columns     int
	ColumnNames []string
	Start       *float64 // is marked with a line
}

// A Row is a state.
type Row struct {
	Name   string
	Strips []Strip
}

// A Strip has its cells from left to right.
type Strip []Cell

// A Cell is a range in which one action is taken. Its ends may be infinite.
type Cell struct {
	From, To float64
	Action   string
}

// With adds a cell at the right, which joins the last if they touch and have one action.
func (s Strip) With(c Cell) Strip {
	if n := len(s); n > 0 && s[n-1].Action == c.Action && s[n-1].To == c.From {
		s[n-1].To = c.To
		return s
	}
	return append(s, c)
}

// Write draws the rows from the top down, and names an action inside each cell that has room for it.
func (s Chart) Write(w io.Writer, out Output) error {
	lo, hi := s.extent()
	name, strip := s.heights()
	row := name + strip*float64(max(1, len(s.Strips)))
	total := row * float64(len(s.Rows))
	f := &figure{Plot: plot.New(), title: s.Title, note: s.Note, height: vg.Length(total) + 34}
	styleAxes(f.Plot, s.X, "", lo, hi, total)
	f.Y.Label.Text = fitted(f.Y.Label.TextStyle, s.Y, max(f.height, 80))
	f.X.Label.Text = fitted(f.X.Label.TextStyle, s.X, 2*nameWidth)
	f.Y.Tick.Label.Font, f.Y.Tick.Length, f.Y.Width, f.Y.Tick.Width = sans(8), 2, 0, 0.3
	rowTicks := s.rowTicks(f.Y.Tick.Label, total)
	f.Y.Tick.Marker = rowTicks
	width, _ := out.size()
	if room := width - 50 - widest(f.Y.Tick.Label, rowTicks); s.Columns > 0 {
		f.X.Tick.Marker = s.columnTicks(f.X.Tick.Label, room)
	}
	colours := s.colour(f)
	f.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		heading := style(9, ink)
		var headings []string
		if name > 0 {
			headings = s.rowNames(heading, c.Size().X)
		}
		for i, r := range s.Rows {
			top := total - float64(i)*row
			if name > 0 {
				c.FillText(heading, at(lo, top-name+2), headings[i])
			}
			for j, cells := range r.Strips {
				y := top - name - float64(j)*strip
				s.drawStrip(c, cells, colours, func(x float64) vg.Length { return at(min(max(x, lo), hi), 0).X },
					at(lo, y-strip).Y, at(lo, y).Y)
			}
			if s.Start != nil && name > 0 {
				c.StrokeLines(startLine, []vg.Point{at(*s.Start, top-name), at(*s.Start, top-row)})
			}
		}
		if s.Start != nil && name == 0 { // in one stroke, since a row may be thinner than a dash
			c.StrokeLines(startLine, []vg.Point{at(*s.Start, total), at(*s.Start, 0)})
		}
	}))
	if s.Start != nil {
		f.legend = append(f.legend, entry{"at the start", dash(startLine)})
	}
	if s.Sample != "" { // in the key, since it must stay when the captions are left out
		f.legend = append(f.legend, entry{"(" + s.Sample + ")", func(draw.Canvas) {}})
	}
	return f.write(w, out)
}

var startLine = draw.LineStyle{Color: ink, Width: 0.8, Dashes: []vg.Length{3, 2}}

// extent covers the columns, or else the start and the ends of all cells, with some room on both sides.
func (s Chart) extent() (lo, hi float64) {
	if s.Columns > 0 {
		return -0.5, float64(s.Columns) - 0.5
	}
	lo, hi = *s.Start, *s.Start
	room := 0.02
	for _, row := range s.Rows {
		for _, cell := range slices.Concat(row.Strips...) {
			for _, end := range []float64{cell.From, cell.To} {
				if math.Abs(end) < 1e100 {
					lo, hi = min(lo, end), max(hi, end)
				} else { // the cell is seen only in the room at the side
					room = 0.15
				}
			}
		}
	}
	r := padded([2]float64{lo, hi}, room)
	return r[0], r[1]
}

// heights returns that of the name above a row, and that of a strip.
func (s Chart) heights() (name, strip float64) {
	room := rowsHeight / float64(len(s.Rows))
	if strips := float64(len(s.Strips)); strips > 1 {
		return nameHeight, min(16, min(room-nameHeight, 110)/strips)
	}
	return 0, min(room, max(16, min(30, 120/float64(len(s.Rows)))))
}

// drawStrip paints cells between two heights. A cell too thin to be seen takes the colour of the one after it.
func (s Chart) drawStrip(
	c draw.Canvas, cells Strip, colours map[string]color.Color, toX func(float64) vg.Length, bottom, top vg.Length,
) {
	const thinnest = 0.25
	label := style(8, ink)
	label.XAlign, label.YAlign = text.XCenter, text.YCenter
	if top-bottom >= 6 { // a white line parts the strips
		bottom, top = bottom+0.5, top-0.5
	} else { // they overlap, or the background would shimmer through
		bottom -= 0.2
	}
	left := vg.Length(math.Inf(-1))
	for i, cell := range cells {
		if i == 0 || toX(cell.From)-toX(cells[i-1].To) > thinnest {
			left = toX(cell.From)
		}
		right := toX(cell.To)
		if right-left < thinnest && i+1 < len(cells) && toX(cells[i+1].From)-right <= thinnest {
			continue
		}
		right = max(right, left+thinnest)
		c.FillPolygon(colours[cell.Action], box(vg.Point{X: left, Y: bottom}, vg.Point{X: right, Y: top}))
		if s.Columns > 0 && i > 0 && toX(0.5)-toX(-0.5) >= 4 && top-bottom >= 5 { // neighbours may have one colour
			c.StrokeLine2(draw.LineStyle{Color: color.White, Width: 1}, left, bottom, left, top)
		}
		s.drawName(c, label, graphs.Name(cell.Action), vg.Rectangle{
			Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top},
		}, toX)
		left = right
	}
}

// drawName names the action of a cell if there is room, on the wider side of the line for the start.
func (s Chart) drawName(c draw.Canvas, label text.Style, name string, r vg.Rectangle, toX func(float64) vg.Length) {
	if s.Start != nil {
		if x := toX(*s.Start); r.Min.X < x && x < (r.Min.X+r.Max.X)/2 {
			r.Min.X = x
		} else if r.Min.X < x && x < r.Max.X {
			r.Max.X = x
		}
	}
	if r.Size().Y >= labelHeight-1 && r.Size().X >= label.Width(name)+3 {
		c.FillText(label, r.Min.Add(r.Max).Scale(0.5), name)
	}
}

func (s Chart) rowNames(label text.Style, width vg.Length) []string {
	names := make([]string, len(s.Rows))
	for i, r := range s.Rows {
		names[i] = r.Name
	}
	return fittedNames(label, names, width)
}

// rowTicks name as many rows, or strips of each row, as there is room for.
func (s Chart) rowTicks(label text.Style, total float64) (ticks plot.ConstantTicks) {
	name, strip := s.heights()
	every := int(math.Ceil(labelHeight / strip))
	if every > 2 {
		every = int(roundStep(float64(every)))
	}
	top := func(row int) float64 { return total - float64(row)*total/float64(len(s.Rows)) - name }
	if len(s.Strips) <= 1 {
		names := s.rowNames(label, nameWidth)
		for i := 0; i < len(names); i += every {
			ticks = append(ticks, plot.Tick{Value: top(i) - strip/2, Label: names[i]})
		}
		return ticks
	}
	names := fittedNames(label, s.Strips, nameWidth)
	last := len(names) - 1 // it may be the only one that is no step, so it is named before its neighbours
	for i := range s.Rows {
		for j := range names {
			if j == 0 || j%every == 0 && j+every <= last || j == last && every <= last {
				ticks = append(ticks, plot.Tick{Value: top(i) - (float64(j)+0.5)*strip, Label: names[j]})
			}
		}
	}
	return ticks
}

// columnTicks name every column, or every second, fifth and so on, as the names fit into that width.
func (s Chart) columnTicks(label text.Style, width vg.Length) (ticks plot.ConstantTicks) {
	column := width / vg.Length(s.Columns)
	names := fittedNames(label, s.ColumnNames, max(column-6, 60))
	for every := 1; ; every = int(roundStep(float64(every + 1))) {
		room := column*vg.Length(every) - 6
		if room < 10 {
			continue
		}
		ticks = nil
		for i := 0; i < s.Columns; i += every {
			name := strconv.Itoa(i)
			if s.ColumnNames != nil {
				name = names[i]
			}
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
		if widest(label, ticks) <= room {
			return ticks
		}
	}
}

func widest(label text.Style, ticks []plot.Tick) (width vg.Length) {
	for _, t := range ticks {
		width = max(width, label.Width(t.Label))
	}
	return width
}
