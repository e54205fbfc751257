package command

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"categorizer/rat"
)

// maxThreads bounds the memory that workers take before they do any work.
const maxThreads = 1024

// A Group is a heading of the help. It makes the flags that are listed under it.
type Group string

// The groups that both programs have.
const (
	Payoff Group = "Payoff"
	Output Group = "Output"
	Limits Group = "Limits"
	other  Group = "Other"
)

// Value returns a flag with one value. The word between backquotes in the usage names that value.
func (g Group) Value(name, usage string, aliases ...string) *cli.StringFlag {
	return &cli.StringFlag{Name: name, Aliases: aliases, Category: string(g), Usage: usage}
}

// Values returns a flag that collects a value each time that it is given.
func (g Group) Values(name, usage string) *cli.StringSliceFlag {
	return &cli.StringSliceFlag{Name: name, Category: string(g), Usage: usage}
}

// Switch returns a flag with no value.
func (g Group) Switch(name, usage string, aliases ...string) cli.Flag {
	return &cli.BoolFlag{Name: name, Aliases: aliases, Category: string(g), Usage: usage}
}

var (
	// OutputFlags are -o, --json and --quiet. An -o that cannot be written fails before the action starts.
	OutputFlags = append([]cli.Flag{
		OutputFile(Output.Value("output", "write the result to `FILE`, whole or not at all", "o")),
	}, ReportFlags...)

	// ReportFlags are --json and --quiet, for a command whose -o is no file. It must not be named "output".
	ReportFlags = []cli.Flag{
		Output.Switch("json", "print the result as one line of JSON"),
		Output.Switch("quiet", "show no progress", "q"),
	}

	// NoLegendFlag is for every command that draws. Run.NoLegend holds it.
	NoLegendFlag = Output.Switch("no-legend", "leave the captions out of pictures, for a figure that gets its own")

	// ToolFlags are --tool, which Run.Tools holds.
	ToolFlags = []cli.Flag{
		other.Values("tool",
			"where an outside program is, as `NAME=PATH`; the names are graphviz, spot, storm and prism"),
	}

	// LimitFlags are --max-states, --max-memory, --timeout and --threads, which Run.Limits and Run.Context hold.
	LimitFlags = []cli.Flag{
		Limits.Value("max-states", "stop past `N` states"),
		Limits.Value("max-memory", "stop once the data is past `SIZE`, such as 500MB or 4GiB (default: 3/4 of what "+
			"is available); the process can briefly take more, and outside programs are not counted"),
		Limits.Value("timeout", "stop after `TIME`, such as 30s or 5m"),
		Limits.Value("threads", "use `N` threads (default: all cores); results do not depend on it"),
	}
)

// NoLegend reports whether pictures are to have no captions.
func (r *Run) NoLegend() bool { return r.Flags.Bool("no-legend") }

// FlagError says that the value of a flag caused err, if err is not nil.
func FlagError(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("--%s: %w", name, err)
}

// Number returns the exact value of a string flag, or 0 if it is not set.
func (r *Run) Number(name string) (rat.Rat, error) {
	if !r.Flags.IsSet(name) {
		return rat.Rat{}, nil
	}
	x, err := rat.Parse(r.Flags.String(name))
	return x, FlagError(name, err)
}

// Positive is Number for a flag that must be above 0.
func (r *Run) Positive(name string) (rat.Rat, error) {
	x, err := r.Number(name)
	if err == nil && r.Flags.IsSet(name) && x.Sign() <= 0 {
		err = fmt.Errorf("--%s must be positive, not %.40s", name, r.Flags.String(name))
	}
	return x, err
}

// Count returns the value of a string flag that is a positive integer, such as
// 5000 or 1e6, or 0 if it is not set. A value past math.MaxInt counts as that.
func (r *Run) Count(name string) (int, error) {
	x, err := r.Positive(name)
	if err == nil && !x.IsInt() {
		err = fmt.Errorf("--%s must be a whole number, not %.40s", name, r.Flags.String(name))
	}
	if n, ok := x.Int64(); ok && n <= math.MaxInt {
		return int(n), err
	}
	return math.MaxInt, err
}

// OneOf returns which of the flags is set, or "" if none is. Two are an error.
func (r *Run) OneOf(names ...string) (string, error) {
	chosen := ""
	for _, name := range names {
		if !r.Flags.IsSet(name) {
			continue
		}
		if chosen != "" {
			return "", fmt.Errorf("--%s and --%s do not go together; give one of them", chosen, name)
		}
		chosen = name
	}
	return chosen, nil
}

func (r *Run) readLimits() (timeout time.Duration, err error) {
	if r.Limits.MaxStates, err = r.Count("max-states"); err != nil {
		return 0, err
	}
	if r.Flags.String("threads") != "0" {
		if r.Limits.Threads, err = r.Count("threads"); err != nil {
			return 0, err
		}
		r.Limits.Threads = min(r.Limits.Threads, maxThreads)
	}
	r.available = int64(min(availableMemory(), 1<<60))
	if r.Flags.IsSet("max-memory") {
		text := r.Flags.String("max-memory")
		bytes, err := humanize.ParseBytes(text)
		if err != nil || bytes == 0 || !strings.ContainsAny(text, "bBkKmMgGtT") && bytes < 1<<20 {
			return 0, fmt.Errorf("--max-memory: %.40q is not a size; write it like 500MB or 4GiB", text)
		}
		r.Limits.MaxMemory = int64(min(bytes, 1<<60))
	} else {
		r.Limits.MaxMemory = r.available / 4 * 3
	}
	if r.Flags.IsSet("timeout") {
		text := r.Flags.String("timeout")
		unit := ""
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			unit = "s"
		}
		if timeout, err = time.ParseDuration(text + unit); err != nil || timeout <= 0 {
			return 0, fmt.Errorf("--timeout: %.40q is not a time; write it like 30s, 5m or 1h30m", text)
		}
	}
	return timeout, nil
}
