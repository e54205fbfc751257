package main

import (
	"testing"

	"categorizer/internal/testenv"
)

// With prism2cat on the PATH, this draws the tutorial's pictures again.
//go:generate sh -c "cd ../../docs/img && sed -n 's/^[$DOLLAR] //p' ../tutorial.md | sh -e >/dev/null && rm *.json"
//go:generate sh -c "cd ../../docs/img && grep -e --plot ../protocol.md | cut -c3- | sh -e >/dev/null && rm *.json"

func TestTutorial(t *testing.T) { testenv.Transcript(t, "../../docs/tutorial.md") }

func TestTutorialOnAProtocol(t *testing.T) { testenv.Transcript(t, "../../docs/protocol.md") }
