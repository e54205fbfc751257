package umb

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"categorizer/internal/meter"
	"categorizer/internal/umb"
	"categorizer/limit"
	"categorizer/parse/explicit/internal/scan"
)

// maxIndex bounds index.json, in bytes. It is room for some 100,000 labels.
const maxIndex = 32 << 20

// readIndex finds index.json, which is the first member unless someone has packed the archive again.
func (r *reader) readIndex() error {
	found := false
	err := r.walk(func(name string, header *tar.Header, content io.Reader) (stop bool, err error) {
		if name != umb.IndexFile {
			return false, nil
		}
		found = true
		if header.Size > maxIndex {
			return true, &limit.Error{Cause: fmt.Sprintf("it is past the limit of %d MiB", maxIndex>>20)}
		}
		text, err := io.ReadAll(content)
		if err != nil {
			return true, err
		}
		return true, r.decodeIndex(text)
	})
	if err == nil && !found {
		err = fmt.Errorf("%s is no UMB archive, since it has no %s", r.raw.Name, umb.IndexFile)
	}
	return err
}

func (r *reader) decodeIndex(text []byte) error {
	err := json.Unmarshal(text, &r.index)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", 1+strings.Count(string(text[:syntax.Offset]), "\n"), err)
	}
	if r.index.Version != umb.Version && (err == nil || r.index.Version != 0) {
		return fmt.Errorf("its format-version is %d, and only version %d can be read", r.index.Version, umb.Version)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%.100q cannot be this JSON %.40s", wrong.Field, wrong.Value)
	} else if err != nil {
		return err
	}
	system := r.index.System
	if err := checkKind(system); err != nil {
		return err
	}
	largest := max(system.States, system.Choices, system.Branches, system.ChoiceActions, system.BranchActions)
	if largest >= meter.MaxIndex {
		return &limit.Error{Cause: fmt.Sprintf("its counts are past the limit of %d", meter.MaxIndex-1)}
	}
	r.states, r.choices, r.branches = int32(system.States), int32(system.Choices), int32(system.Branches)
	r.model.Chain = system.Players == 0
	return nil
}

func checkKind(system umb.System) error {
	var kind string
	switch {
	case system.Time == "" || system.States == 0:
		return errors.New(`"transition-system" must give the "time", and at least one of "#states"`)
	case system.Time == "urgent-stochastic":
		kind = "a Markov automaton"
	case system.Time == "stochastic":
		kind = "a CTMC or a CTMDP"
	case system.Time != "discrete":
		return fmt.Errorf(`%.40q is no kind of "time"`, system.Time)
	case system.Players > 1:
		kind = "a game"
	case system.Observations > 0:
		kind = "a POMDP"
	case system.Probability.Name == "":
		kind = "a transition system with no probabilities"
	case strings.HasSuffix(system.Probability.Name, "-interval"):
		return errors.New(scan.NoIntervals)
	default:
		return nil
	}
	return fmt.Errorf("this is %s, and only a DTMC or an MDP can be read", kind)
}
