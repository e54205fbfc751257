package main

import (
	"testing"

	"categorizer/internal/testenv"
)

func TestRecipes(t *testing.T) { testenv.Transcript(t, "../../docs/recipes.md") }
