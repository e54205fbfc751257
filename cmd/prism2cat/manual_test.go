package main

import (
	"os/exec"
	"testing"

	"categorizer/internal/testenv"
)

func TestReadme(t *testing.T) { testenv.Transcript(t, "../../README.md") }

func TestManual(t *testing.T) { testenv.Transcript(t, "../../docs/prism2cat.md") }

func TestManualOfProperties(t *testing.T) { testenv.Transcript(t, "../../docs/properties.md") }

func TestManualOfCat2hoa(t *testing.T) { testenv.Transcript(t, "../../docs/cat2hoa.md") }

func TestStartFromPRISM(t *testing.T) { testenv.Transcript(t, "../../docs/prism-users.md") }

func TestStartFromSpot(t *testing.T) { testenv.Transcript(t, "../../docs/spot-users.md") }

// The page can fetch nothing, and a workspace reads the go.mod of every library that we require.
// After go test ./... all are in the module cache. This gets them for a test of this package alone.
func TestLibraryFromAnotherModule(t *testing.T) {
	if out, err := exec.Command("go", "list", "-deps", "-test", "categorizer/...").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	testenv.Transcript(t, "../../docs/library.md")
}

func TestMethodPage(t *testing.T) { testenv.Transcript(t, "../../docs/method.md") }

func TestSoundnessPage(t *testing.T) { testenv.Transcript(t, "../../docs/soundness.md") }

func TestLanguagePage(t *testing.T) { testenv.Transcript(t, "../../docs/language.md") }
