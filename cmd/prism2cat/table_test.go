package main

import (
	"testing"

	"categorizer/internal/testenv"
)

func TestTablesPage(t *testing.T) { testenv.Transcript(t, "../../docs/tables.md") }
