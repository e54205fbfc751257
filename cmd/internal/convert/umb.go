package convert

import (
	"archive/tar"
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/umb"
	"categorizer/rat"
)

// maxLabelBytes bounds the labels of an archive, since a table has one for each of its states. A label takes
// a bit for every state. It is charged labelOverhead more, which keeps index.json within what can be read.
const (
	maxLabelBytes = 1 << 30
	labelOverhead = 20_000
)

// An archive is a model as UMB.
type archive struct {
	*writer
	index   umb.Index
	members []member
}

// A member is a file in the archive.
type member struct {
	name  string
	size  int64
	write func(*bufio.Writer)
}

// UMB is the Unified Markov Binary format, as a gzipped tar archive.
func UMB(m *listing.Model, opt Options) (*Result, error) {
	w, err := newWriter(m, opt, "UMB", byTransition)
	if err != nil {
		return nil, err
	}
	if err := w.copyTargets(); err != nil {
		return nil, err
	}
	w.numberValues()
	w.tellStatesApart()
	w.respellLabels(func(string) bool { return true })
	a := &archive{writer: w}
	a.index.Version, a.index.FileData.Tool = umb.Version, "prism2cat"
	a.addGraph()
	a.addActions()
	a.addLabels()
	a.addRewards()
	a.addValuations()
	a.warnOfPRISM()
	index, err := json.MarshalIndent(a.index, "", "  ")
	a.members = slices.Insert(a.members, 0, bytesMember(umb.IndexFile, index))
	return &Result{Write: Gzipped(a.write), Warnings: w.warnings}, err
}

func (a *archive) write(out io.Writer) error {
	files := tar.NewWriter(out)
	content := bufio.NewWriterSize(files, 64<<10)
	for _, m := range a.members {
		if err := files.WriteHeader(&tar.Header{Name: m.name, Size: m.size, Mode: 0o644}); err != nil {
			return err
		}
		m.write(content)
		if err := content.Flush(); err != nil {
			return err
		}
	}
	return files.Close()
}

func (a *archive) add(members ...member) { a.members = append(a.members, members...) }

func (a *archive) addGraph() {
	var probabilities []rat.Rat
	for _, o := range a.Outcomes {
		probabilities = append(probabilities, o.Probability)
	}
	t := a.typeFor(probabilities)
	a.index.System = umb.System{
		Time: "discrete", States: uint64(a.States()), Initial: uint64(len(a.Initial)),
		Choices: uint64(a.Choices()), Branches: uint64(len(a.To)), Probability: t,
	}
	if !a.Chain {
		a.index.System.Players = 1
		a.add(integersMember(umb.ChoicesFile, a.First, 8))
	}
	a.add(statesMember(umb.InitialFile, a.Initial, a.States()),
		integersMember(umb.BranchesFile, a.Start, 8),
		integersMember(umb.TargetsFile, a.To, 8),
		numbersMember(umb.ProbabilitiesFile, t, probabilities, a.Label, int32(len(a.To))))
}

func (a *archive) addActions() {
	if a.Actions.Names == nil {
		return
	}
	a.index.System.ChoiceActions = uint64(len(a.Actions.Names))
	actions := make([]int32, a.Choices())
	copy(actions, a.Actions.Index)
	var names []byte
	offsets := []int32{0}
	for _, name := range a.Actions.Names {
		names = append(names, name...)
		offsets = append(offsets, int32(len(names)))
	}
	actionsFile, namesFile, offsetsFile := umb.ActionFiles(umb.Choices)
	a.add(integersMember(actionsFile, actions, 4),
		integersMember(offsetsFile, offsets, 8),
		bytesMember(namesFile, names))
}

var notInID = regexp.MustCompile(`[^0-9a-z_-]`)

// newID returns the name of an annotation's folder. Any other text belongs in its alias.
func newID(namer *Namer, name string) string {
	return namer.Fresh(fmt.Sprintf("%.32s", notInID.ReplaceAllString(strings.ToLower(name), "_")))
}

func (a *archive) addLabels() {
	if int64(len(a.Labels))*(int64(a.States())/8+labelOverhead) > maxLabelBytes {
		a.warn(fmt.Sprintf("UMB takes a bit for each label and state, so these %d labels are dropped", len(a.Labels)))
		a.Labels = nil
	}
	namer := NewNamer(nil)
	for _, l := range a.allLabels()[1:] { // the initial states have a file of their own
		id := newID(namer, l.Name)
		a.index.Annotations.Labels = append(a.index.Annotations.Labels, umb.Annotation{
			ID: id, Alias: l.Name, AppliesTo: []string{umb.States}, Type: umb.Type{Name: "bool", Size: 1},
		})
		a.add(statesMember(umb.ValuesFile("aps", id, umb.States), l.States, a.States()))
	}
}

func (a *archive) addRewards() {
	namer := NewNamer(nil)
	for i, r := range a.Rewards {
		if a.Chain && !r.Choice.IsZero() { // PRISM looks for a chain's rewards on its branches
			a.eachTransition(func(_, c, t int32) { r.Transition.Set(t, r.Choice.At(c)) })
			r.Choice = listing.Amounts{}
		}
		annotation := umb.Annotation{ID: newID(namer, r.Name), Alias: r.Name}
		if r.Name == strconv.Itoa(i+1) && annotation.ID == r.Name { // as PRISM writes one that has no name
			annotation.Alias = ""
		}
		annotation.Type = a.typeFor(r.Numbers())
		add := func(appliesTo string, amounts *listing.Amounts, n int32) {
			annotation.AppliesTo = append(annotation.AppliesTo, appliesTo)
			file := umb.ValuesFile("rewards", annotation.ID, appliesTo)
			a.add(numbersMember(file, annotation.Type, amounts.Numbers.Values, amounts.Index, n))
		}
		if !r.State.IsZero() || r.Choice.IsZero() && r.Transition.IsZero() {
			add(umb.States, &r.State, a.States())
		}
		if !r.Choice.IsZero() {
			add(umb.Choices, &r.Choice, a.Choices())
		}
		if !r.Transition.IsZero() {
			add(umb.Branches, &r.Transition, int32(len(a.To)))
		}
		a.index.Annotations.Rewards = append(a.index.Annotations.Rewards, annotation)
	}
}

// warnOfPRISM tells of what the format holds, and PRISM would misread or refuse.
func (a *archive) warnOfPRISM() {
	long := a.index.System.Probability.Bits() > 128
	var onBranches []string
	for _, r := range a.index.Annotations.Rewards {
		long = long || r.Type.Bits() > 128
		if !a.Chain && slices.Contains(r.AppliesTo, umb.Branches) {
			onBranches = append(onBranches, cmp.Or(r.Alias, r.ID))
		}
	}
	if onBranches != nil {
		a.warn("the rewards of " + quoted(onBranches) + " depend on the successor; " +
			"UMB keeps that, but PRISM reads no such rewards in an MDP")
	}
	if long {
		a.warn("some fraction has parts of more than 64 bits; UMB keeps it, but for PRISM give --floats")
	}
	if slices.ContainsFunc(a.Valuations.Variables, isWide) {
		a.warn("some variable has more than 32 bits; UMB keeps it, but PRISM cannot read it")
	}
}
