package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	_ "pgregory.net/rapid" // for its flags, which SeedRapid sets

	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	testscript.Main(m, map[string]func(){"prism2cat": main})
}

func TestScripts(t *testing.T) { testenv.Scripts(t, "testdata") }
