package main

import (
	"testing"

	"categorizer/internal/testenv"
)

func TestFormatsPage(t *testing.T) { testenv.Transcript(t, "../../docs/formats.md") }
