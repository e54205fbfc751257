// Notices prints the licences of everything that is linked into the commands: Go itself, the libraries and the fonts.
// It reads them from the module cache, so they are those of the versions that are built.
// scripts/release puts its output into each archive, and python/hatch_build.py into each wheel.
//
//	go run ./tools/notices [OS/ARCH]
package main

import (
	"fmt"
	"log"
	"os"
	"strings"
)

const preface = `Notices of third parties

prism2cat and cat2hoa are under the MIT licence: see the file LICENSE. They contain the
libraries and fonts below, unchanged, each under its own licence. A library's name is the
address of its source.
`

func main() {
	log.SetFlags(0)
	log.SetPrefix("notices: ")
	if len(os.Args) > 2 {
		log.Fatal("usage: go run ./tools/notices [OS/ARCH]")
	}
	text, err := notices(strings.Join(os.Args[1:], ""))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := os.Stdout.WriteString(text); err != nil {
		log.Fatal(err)
	}
}

// notices returns the whole text for a platform such as linux/amd64, or for this one if target is empty.
func notices(target string) (string, error) {
	libraries, err := linked(target)
	if err != nil {
		return "", err
	}
	runtime, err := goItself(libraries)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	text.WriteString(preface)
	for _, l := range append([]library{runtime}, libraries...) {
		if err := l.write(&text); err != nil {
			return "", fmt.Errorf("%s: %w", l.name, err)
		}
	}
	return text.String(), nil
}
