package main

import (
	"testing"

	"categorizer/internal/testenv"
)

func TestRequirementsPage(t *testing.T) { testenv.Transcript(t, "../../docs/requirements.md") }
