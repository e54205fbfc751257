package draw

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"time"

	"categorizer/internal/tool"
	"categorizer/limit"
)

// Past these sizes nobody can read a picture, and Graphviz can take minutes to lay it out.
const (
	maxStates = 200
	maxEdges  = 600
)

// Effort returns a statement that cuts short the layout of a graph with many
// edges, which would take several times as long and look no better.
func Effort(edges int64) string {
	if edges <= 200 {
		return ""
	}
	return "  graph [nslimit=1, mclimit=0.5]\n"
}

// Rendered reports whether a format is made by Graphviz.
func Rendered(format string) bool { return format == "svg" || format == "png" || format == "pdf" }

// Fits reports whether a graph is small enough to draw.
func Fits(states int, edges int64) bool { return states <= maxStates && edges <= maxEdges }

// CheckSize refuses to draw what, such as "the automaton", if it is too large.
func CheckSize(what string, states int, edges int64, advice string) error {
	if Fits(states, edges) {
		return nil
	}
	return &limit.Error{
		Cause: fmt.Sprintf("%s is too large to draw: it has %d states and %d edges, and the limits are %d and %d",
			what, states, edges, maxStates, maxEdges),
		Advice: advice,
	}
}

// Render writes to w the picture, in a Rendered format, of the DOT text that write gives.
func Render(ctx context.Context, w io.Writer, tools tool.Paths, format string, write func(io.Writer) error) error {
	path, err := tools.Find("dot")
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	call := tool.Call{
		Path: path, Args: []string{"-T" + format}, Stdin: &text, Timeout: 2 * time.Minute,
		Env: []string{"SOURCE_DATE_EPOCH=0"}, // a PDF would hold the time
	}
	if format == "png" {
		call.Args = append(call.Args, "-Gdpi=144", "-Gsize=40,40") // sharp, and at most 5760 pixels a side
	}
	picture, err := call.Run(ctx)
	if err == nil {
		_, err = w.Write(picture)
	}
	return err
}
