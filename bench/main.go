//go:build linux

// Bench measures categorizer beside Storm, Spot, NumPy and an earlier release, in one run and
// on the same inputs. It checks that the answers agree, and prints ratios as Markdown.
//
//	go run ./bench [FLAGS] [SECTION...]
//
// sections.go lists what is measured, sources.go finds the models, and measure.go times one command.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// A bench is one run.
type bench struct {
	cases   string // in scratch, with a link to each model: see sources.go
	source  string // this directory
	scratch string
	idle    map[string]int64 // each command's memory when it does next to nothing

	only                              string // these four are flags
	coarser, patience, threadsEpsilon float64
}

func main() {
	log.SetFlags(0)
	b := &bench{}
	where := locationFlags(flag.CommandLine)
	list := flag.Bool("list", false, "measure nothing, and say which sections have their models")
	flag.StringVar(&b.only, "only", "", "ask only the questions about bounds whose names contain this `text`")
	flag.Float64Var(&b.coarser, "coarser", 1, "multiply their epsilons by this `factor`, for a quick trial")
	flag.Float64Var(&b.patience, "patience", 60, "the `seconds` that NumPy gets for one grid")
	flag.Float64Var(&b.threadsEpsilon, "threads-epsilon", 3, "the `epsilon` of the CVaR in the section threads")
	flag.Parse()
	if b.questions() == nil {
		log.Fatalf("no question has %q in its name", b.only)
	}
	chosen, err := choose(flag.Args())
	check(err)
	var ready []section
	for _, s := range chosen {
		switch err := where.lack(s.needs(b)); {
		case *list && err == nil:
			fmt.Printf("%-10s ready\n", s.name)
		case *list:
			fmt.Printf("%-10s %v\n", s.name, err)
		case err == nil:
			ready = append(ready, s)
		case flag.NArg() > 0:
			log.Fatalf("the section %s %v", s.name, err)
		default:
			log.Printf("left out: the section %s %v", s.name, err)
		}
	}
	if *list {
		return
	}
	b.prepare()
	defer func() { check(os.RemoveAll(b.scratch)) }()
	check(where.link(b.cases))
	for _, s := range ready {
		s.run(b)
	}
}

func (b *bench) prepare() {
	var err error
	b.source, err = filepath.Abs("bench")
	check(err)
	b.scratch, err = os.MkdirTemp("", "categorizer-bench")
	check(err)
	b.cases = filepath.Join(b.scratch, "cases")
	if out, err := exec.Command("go", "build", "-o", b.scratch+"/", "./cmd/...").CombinedOutput(); err != nil {
		log.Fatalf("run this from the repository's root: %v\n%s", err, out)
	}
	check(os.Setenv("PATH", b.scratch+":"+os.Getenv("PATH")))
	b.idle = map[string]int64{
		"prism2cat": b.once(b.scratch, 0, "prism2cat", "corpus").bytes,
		"cat2hoa":   b.once(b.scratch, 0, "cat2hoa", "--mu", "1", "-d", "2", "--cuts", "0").bytes,
	}
	versions := b.once(b.scratch, 0, "python3", "-c",
		"import numpy, scipy, stormpy.info as s; "+
			"print(f'Storm {s.storm_version()}, NumPy {numpy.__version__}, SciPy {scipy.__version__}')").out
	spot, _, _ := strings.Cut(b.once(b.scratch, 0, "autfilt", "--version").out, "\n")
	fmt.Printf("%d cores, %s, %s, %s\n", runtime.NumCPU(), runtime.Version(), strings.TrimSpace(versions), spot)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func agree(what, ours, theirs string) {
	if ours != theirs {
		log.Fatalf("%s: the answers differ: %.100s and %.100s", what, ours, theirs)
	}
}

func table(title string, columns ...string) {
	fmt.Printf("\n### %s\n\n", title)
	row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func times(ratio float64) string {
	if ratio >= 10 {
		return fmt.Sprintf("%.0f×", ratio)
	}
	return fmt.Sprintf("%.2f×", ratio)
}

func seconds(s float64) string {
	if s < 0.1 {
		return fmt.Sprintf("%.3f s", s)
	}
	return fmt.Sprintf("%.2f s", s)
}
