// Package limit bounds long work, and names the bound that stopped it.
//
// A small question can need more states or memory than a machine has. So each function of the library that may take
// long has a context, which limits its time, and [Options], which limit the rest. An [Error] tells a caller that the
// input may be right and is only too large, so that a higher limit may help.
package limit

// Options bound and observe one piece of long work. The zero value sets no
// limit and uses every core. Time is limited through the work's context.
type Options struct {
	MaxStates int   // of a model, an automaton or a product
	MaxEdges  int64 // of an automaton that is listed
	MaxMemory int64 // bytes of the whole process's heap
	Threads   int   // results do not depend on it

	// Progress, if set, receives a line of status about ten times a second.
	Progress func(status string)
}

// An Error says that the input may be right, but is past a limit.
type Error struct {
	Cause  string // names the limit
	Advice string // how to raise it or get round it; may be empty
}

func (e *Error) Error() string {
	if e.Advice == "" {
		return e.Cause
	}
	return e.Cause + "; " + e.Advice
}
