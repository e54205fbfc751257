package categorizer_test

import (
	"cmp"
	"regexp"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

// A looseTest is the test of a command that the manual has outside a console block.
type looseTest struct {
	// If prints is set, the command is run in the repository's root, and its output must match.
	// One that takes minutes, or needs another shell, has a short form that is run in its place.
	prints, short, needs string
	// Otherwise it installs something or runs the tests themselves. Then file must run it, in the words of has.
	file, has string
}

var looseTests = map[string]looseTest{
	"prism2cat corpus":        {prints: `(?m)^invest `},
	"prism2cat corpus drone":  {prints: `label "stranded"`},
	"prism2cat corpus invest": {prints: `\[stock\]`},
	"prism2cat corpus radio":  {prints: `label "sent"`},
	"prism2cat --version":     {prints: `\(commit `},

	`eval "$(cat2hoa --completion bash)"`: {
		short: `eval "$(cat2hoa --completion bash)"; complete -p cat2hoa`, prints: `-F _cat2hoa`,
	},
	`eval "$(cat2hoa --completion zsh)"`: {short: "cat2hoa --completion zsh", prints: `compdef _cat2hoa cat2hoa`},
	"cat2hoa --completion fish > ~/.config/fish/completions/cat2hoa.fish": {
		short: "cat2hoa --completion fish", prints: `complete -c cat2hoa`,
	},

	"go test ./solver -rapid.seed=0 -rapid.checks=2000": {
		short: "go test ./solver -rapid.seed=0 -rapid.checks=2000 -run '^Example$' -v", prints: `PASS: Example`,
	},
	"go test ./cmd/prism2cat -run IndependentScript -independent.seed=2 -independent.cases=1000": {
		short: "go test ./cmd/prism2cat -list IndependentScript -independent.seed=2 -independent.cases=1000", prints: `^Test`,
	},
	"go test ./parse/prism -fuzz Fuzz":         {short: "go test ./parse/prism -list Fuzz", prints: `^Fuzz\w*\nok`},
	"go test ./parse/table -run NONE -bench .": {short: "go test ./parse/table -list Bench", prints: `MillionRows`},
	"go test ./emit/hoa -run NONE -bench .":    {short: "go test ./emit/hoa -list Bench", prints: `TenTimesTheBins`},
	"go run ./bench -prism-benchmarks ../prism-benchmarks -dra-q-la ../DRA-Q-LA -qvbs ../qcomp": {
		short:  "go run ./bench -prism-benchmarks ../prism-benchmarks -dra-q-la ../DRA-Q-LA -qvbs ../qcomp -list",
		prints: `(?m)^published +(ready|lacks \.\./qcomp/benchmarks/)`, needs: "linux",
	},

	"go install ./cmd/...":                {file: "cmd/prism2cat/release_test.go", has: "go install ./cmd/..."},
	"scripts/release 1.0.0":               {file: "python/tests/test_package.py", has: `"scripts/release", "9.9.9"`},
	"pip install . gymnasium":             {file: "python/tests/test_package.py", has: `"install", "."`},
	"python bench/player.py":              {file: "python/tests/test_player.py", has: `"bench/player.py"`},
	"go test ./...":                       {file: ".ci/run", has: "step go test ./..."},
	"scripts/test-python":                 {file: ".ci/run", has: "step scripts/test-python"},
	"scripts/install-tools":               {file: ".ci/run", has: "step scripts/install-tools"},
	`export PATH="$PWD/.tools/bin:$PATH"`: {file: ".ci/run", has: `export PATH="$tools/bin:$PATH"`},
	".ci/run":                             {short: "bash -n .ci/run && echo sound", prints: `sound`},
	// This one would rewrite the checkout, so only the switch that it sets is looked for.
	"UPDATE_SCRIPTS=1 go test ./...": {file: "internal/testenv/transcript.go", has: `Getenv("UPDATE_SCRIPTS") == "1"`},
}

func TestLooseCommandsOfTheManual(t *testing.T) {
	bin := testenv.Commands(t)
	for command, test := range looseTests {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			if test.prints == "" {
				if test.has == "" || !strings.Contains(read(t, test.file), test.has) {
					t.Errorf("%s does not have %q", test.file, test.has)
				}
				return
			}
			if test.needs != "" {
				testenv.Need(t, test.needs)
			}
			out, err := testenv.Shell(t, bin, cmp.Or(test.short, command)).CombinedOutput()
			if err != nil || !regexp.MustCompile(test.prints).Match(out) {
				t.Errorf("want %q, got (%v)\n%s", test.prints, err, out)
			}
		})
	}
}
