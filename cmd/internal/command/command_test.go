package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/urfave/cli/v2"

	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"demo": func() { os.Exit(Main(demo(), os.Args)) }})
}

func TestScripts(t *testing.T) { testenv.Scripts(t, "testdata") }

func copyFile(r *Run) error {
	f, err := r.Open("the source", r.Flags.Args().First())
	if err != nil {
		return err
	}
	for _, path := range r.Flags.StringSlice("claim") {
		if err := r.Claim("a claimed file", path); err != nil {
			return err
		}
	}
	for _, path := range slices.Concat(r.Flags.StringSlice("also"), r.Flags.StringSlice("unclaimed")) {
		err := r.WriteFile(path, func(w io.Writer) error {
			_, err := io.WriteString(w, f.Text)
			return err
		})
		if err != nil {
			return err
		}
	}
	return r.Print(f.Text)
}

// pieces runs a piece of work for each argument, and prints how it ended. None looks at its context.
func pieces(r *Run) error {
	hog := func(megabytes int) error {
		var kept [][]byte
		for range megabytes {
			kept = append(kept, make([]byte, 1<<20))
			time.Sleep(time.Millisecond)
		}
		time.Sleep(100 * time.Millisecond)
		runtime.KeepAlive(kept)
		return nil
	}
	sleep := func() error {
		time.Sleep(time.Hour)
		return nil
	}
	work := map[string]func(*Run) error{
		"quick": func(r *Run) error { return r.Context.Err() },
		"deaf":  func(*Run) error { return sleep() },
		"parse": func(r *Run) error { return r.Interruptibly(sleep) },
		"large": func(r *Run) error { return cmp.Or(hog(45), r.Context.Err()) },
		"huge":  func(*Run) error { return hog(2000) },
	}
	return r.Output(func(w io.Writer) error {
		for _, name := range r.Flags.Args().Slice() {
			fmt.Fprintln(w, name, r.Separately(work[name]))
		}
		return nil
	})
}

// demo has a command for each way that work can end.
func demo() *cli.App {
	common := func(more ...cli.Flag) []cli.Flag { return slices.Concat(more, OutputFlags, LimitFlags) }
	echo := func(r *Run) error {
		return r.Print(fmt.Sprintln(r.Flags.Args().Slice(), r.Flags.String("values"), r.Flags.StringSlice("const"), r.Flags.Bool("json")))
	}
	midWrite := func(do func(*Run) error) cli.ActionFunc {
		return Action(func(r *Run) error {
			return r.Output(func(w io.Writer) error {
				_, err := w.Write(make([]byte, 1<<17))
				return errors.Join(err, do(r))
			})
		})
	}
	return &cli.App{Name: "demo", Flags: common(), Action: Action(echo), Commands: []*cli.Command{
		{Name: "echo", Flags: common(&cli.StringFlag{Name: "values"}, &cli.StringSliceFlag{Name: "const"}), Action: Action(echo)},
		{Name: "copy", Action: Action(copyFile), Flags: common(
			InputFile(&cli.StringFlag{Name: "with"}), OutputFiles(&cli.StringSliceFlag{Name: "also"}),
			&cli.StringSliceFlag{Name: "claim"}, &cli.StringSliceFlag{Name: "unclaimed"})},
		{Name: "pieces", Flags: common(), Action: Action(pieces)},
		{Name: "fail", Flags: common(), Action: midWrite(func(*Run) error { return No.With(errors.New("it disagrees")) })},
		{Name: "deaf", Flags: common(), Action: midWrite(func(*Run) error {
			time.Sleep(time.Minute)
			return nil
		})},
		{Name: "interrupt", Flags: common(), Action: midWrite(func(r *Run) error {
			self, _ := os.FindProcess(os.Getpid())
			if err := self.Signal(os.Interrupt); err != nil {
				return err
			}
			<-r.Context.Done()
			return r.Context.Err()
		})},
		{Name: "bounds", Flags: common(), Action: Action(func(r *Run) error {
			<-r.Context.Done()
			return errors.Join(r.Print("so far\n"), context.Cause(r.Context))
		})},
		{Name: "hog", Flags: common(), Action: Action(func(r *Run) error {
			var kept [][]byte
			for range 500 {
				kept = append(kept, make([]byte, 1<<20))
				time.Sleep(time.Millisecond)
			}
			return r.Print(fmt.Sprintln(len(kept)))
		})},
	}}
}
