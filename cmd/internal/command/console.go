package command

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"categorizer/internal/source"
)

// A console shares standard error between warnings and a line of progress.
type console struct {
	sync.Mutex
	program       string
	quietUntil    time.Time
	shown, closed bool
	warned        map[string]bool
	unheard       chan struct{} // closed once the program that read the lines of progress has gone
}

const eraseLine = "\r\x1b[K"

func (c *console) progress(status string) {
	c.Lock()
	defer c.Unlock()
	if c.closed || time.Now().Before(c.quietUntil) {
		return
	}
	width, _, err := term.GetSize(int(os.Stderr.Fd()))
	if err != nil || width < 2 {
		width = 80
	}
	fmt.Fprintf(os.Stderr, "%s%.*s", eraseLine, width-1, source.Printable(status)) // a wrapped line could not be erased
	c.shown = true
}

// progressLine writes progress for a program that shows it in its own way, as the Python package does.
// If that program is killed, the write fails, and the work is stopped since nobody waits for it.
func (c *console) progressLine(status string) {
	c.Lock()
	defer c.Unlock()
	if c.closed || time.Now().Before(c.quietUntil) {
		return
	}
	if _, err := fmt.Fprintf(os.Stderr, "%s: progress: %s\n", c.program, source.Printable(status)); err != nil {
		c.closed = true
		close(c.unheard)
	}
}

// print erases the line of progress, and writes text in its place.
func (c *console) print(text string) {
	c.Lock()
	defer c.Unlock()
	if c.shown {
		text, c.shown = eraseLine+text, false
	}
	if text != "" {
		fmt.Fprint(os.Stderr, text)
	}
}

func (c *console) close() {
	c.Lock()
	c.closed = true
	c.Unlock()
	c.print("")
}

// Warn prints warnings on standard error, each only once in a run. --quiet does not hide them.
func (r *Run) Warn(messages ...string) {
	for _, message := range messages {
		if r.console.isNew(message) {
			r.console.print(warning(r.console.program, message))
		}
	}
}

func (c *console) isNew(message string) bool {
	c.Lock()
	defer c.Unlock()
	if c.warned[message] {
		return false
	} else if c.warned == nil {
		c.warned = map[string]bool{}
	}
	c.warned[message] = true
	return true
}

func warning(program, message string) string {
	return program + ": warning: " + WithFlagNames(message) + "\n"
}

// Note prints a line for people on standard error, unless --quiet is set.
func (r *Run) Note(message string) {
	if !r.Flags.Bool("quiet") {
		r.console.print(message + "\n")
	}
}

// StdinIsTerminal reports whether reading standard input would wait for a person.
func StdinIsTerminal() bool { return isTerminal(os.Stdin) }

// ToTerminal reports whether the result goes to a terminal.
func (r *Run) ToTerminal() bool { return isStdout(r.Flags.String("output")) && isTerminal(os.Stdout) }

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
