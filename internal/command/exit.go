package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"syscall"

	"categorizer/internal/source"
	"categorizer/limit"
)

// An Exit is an exit code. Returned as an error, it ends the command with that
// code and no message, for when the result has said everything.
type Exit int

const (
	No          Exit = 1 // a check disagrees, or a requirement fails
	BadInput    Exit = 2
	Limit       Exit = 3
	Interrupted Exit = 130
)

func (e Exit) Error() string { return fmt.Sprint("exit status ", int(e)) }

// With returns an error that ends the command with the code e and the message of err.
func (e Exit) With(err error) error { return &codedError{err, e} }

type codedError struct {
	error
	code Exit
}

// report prints err, and returns the exit code that it calls for.
func report(stderr io.Writer, program string, err error) int {
	if code, ok := errors.AsType[Exit](err); ok {
		return int(code)
	}
	if err == nil || errors.Is(err, syscall.EPIPE) { // the reader has all that it wants
		return 0
	}
	message := program + ": " + err.Error()
	if placed, ok := errors.AsType[*source.Error](err); ok {
		_, after, _ := strings.Cut(message, placed.Error())
		message = placed.Error() + after // editors look for the place at the start of the line
	}
	_, _ = fmt.Fprintln(stderr, message) // there is nowhere left to report a failure
	if coded, ok := errors.AsType[*codedError](err); ok {
		return int(coded.code)
	}
	if _, ok := errors.AsType[*limit.Error](err); ok || errors.Is(err, context.DeadlineExceeded) {
		return int(Limit)
	}
	return int(BadInput)
}
