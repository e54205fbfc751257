package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"cat2hoa": main}) }

func TestScripts(t *testing.T) { testenv.Scripts(t, "testdata") }
