package main

import (
	"testing"

	"categorizer/internal/testenv"
)

func TestReadme(t *testing.T) { testenv.Transcript(t, "../../README.md") }

func TestManual(t *testing.T) { testenv.Transcript(t, "../../docs/prism2cat.md") }

func TestManualOfProperties(t *testing.T) { testenv.Transcript(t, "../../docs/properties.md") }

func TestManualOfCat2hoa(t *testing.T) { testenv.Transcript(t, "../../docs/cat2hoa.md") }

func TestStartFromPRISM(t *testing.T) { testenv.Transcript(t, "../../docs/prism-users.md") }

func TestStartFromSpot(t *testing.T) { testenv.Transcript(t, "../../docs/spot-users.md") }

func TestLibraryFromAnotherModule(t *testing.T) { testenv.Transcript(t, "../../docs/library.md") }

func TestMethodPage(t *testing.T) { testenv.Transcript(t, "../../docs/method.md") }

func TestSoundnessPage(t *testing.T) { testenv.Transcript(t, "../../docs/soundness.md") }

func TestLanguagePage(t *testing.T) { testenv.Transcript(t, "../../docs/language.md") }
