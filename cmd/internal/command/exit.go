package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"

	"categorizer/internal/source"
	"categorizer/limit"
)

// An Exit is an exit code. Returned as an error, it ends the command with that
// code and no message, for when the result has said everything. A signal gives 128 plus its number.
type Exit int

const (
	No       Exit = 1 // a check disagrees, or a requirement fails
	BadInput Exit = 2
	Limit    Exit = 3
)

func (e Exit) Error() string { return fmt.Sprint("exit status ", int(e)) }

// With returns an error that ends the command with the code e and the message of err.
func (e Exit) With(err error) error { return &codedError{err, e} }

type codedError struct {
	error
	code Exit
}

// failures are errors that each get a message of their own. The exit code is the highest of theirs.
type failures []error

func (f failures) Error() string { return errors.Join(f...).Error() }

// Failures joins the errors of things that a command does independently, such as writing several files.
// It returns nil if none has failed.
func Failures(errs ...error) error {
	if all := flatten(errs...); all != nil {
		return all
	}
	return nil
}

func flatten(errs ...error) (all failures) {
	for _, err := range errs {
		if more, ok := errors.AsType[failures](err); ok {
			all = append(all, more...)
		} else if err != nil {
			all = append(all, err)
		}
	}
	return all
}

// ExitOf returns the exit code that err calls for.
func ExitOf(err error) Exit {
	if all, ok := errors.AsType[failures](err); ok {
		var highest Exit
		for _, one := range all {
			highest = max(highest, ExitOf(one))
		}
		return highest
	}
	if code, ok := errors.AsType[Exit](err); ok {
		return code
	}
	if err == nil || errors.Is(err, syscall.EPIPE) { // the reader has all that it wants
		return 0
	}
	if coded, ok := errors.AsType[*codedError](err); ok {
		return coded.code
	}
	if _, ok := errors.AsType[*limit.Error](err); ok || errors.Is(err, context.DeadlineExceeded) {
		return Limit
	}
	return BadInput
}

// Messages returns those errors in err that have something to tell the user.
func Messages(err error) []error {
	return slices.DeleteFunc(flatten(err), func(one error) bool {
		_, isCode := errors.AsType[Exit](one)
		return isCode || ExitOf(one) == 0
	})
}

// report prints err, and returns the exit code that it calls for.
func report(stderr io.Writer, program string, err error) int {
	for _, one := range Messages(err) {
		message := program + ": " + one.Error()
		if placed, ok := errors.AsType[*source.Error](one); ok {
			_, after, _ := strings.Cut(message, placed.Error())
			message = placed.Error() + after // editors look for the place at the start of the line
		}
		_, _ = fmt.Fprintln(stderr, WithFlagNames(message)) // there is nowhere left to report a failure
	}
	return int(ExitOf(err))
}
