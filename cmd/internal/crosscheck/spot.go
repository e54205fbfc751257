package crosscheck

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/cmd/internal/export"
	"categorizer/emit/hoa"
	"categorizer/internal/tool"
)

var spotVersion = regexp.MustCompile(`\(spot\) (\S+)`)

// A spot is a check of the automaton, bin by bin, since Spot takes 32 acceptance sets at most.
type spot struct {
	*run
	autfilt string
	claim   *Claim
	spec    automaton.Spec
}

// spotBins has Spot confirm that the bins' languages partition all words, and
// that each is the intersection of the comparators for its two ends.
func (r *run) spotBins(claim *Claim) (err error) {
	s := spot{run: r, claim: claim, spec: claim.Spec}
	if s.autfilt, err = r.opt.Paths.Find("autfilt"); err != nil {
		return err
	}
	if !claim.HasBins {
		return &outcome{Skipped, "it checks the automaton for bins, with an integer d or --margin"}
	}
	if err := r.write(); err != nil {
		return err
	}
	out, err := r.call(s.autfilt, "--version")
	r.Version = first(spotVersion, out)
	if err != nil {
		return err
	} else if r.Version == "" {
		return errors.New(s.autfilt + " is not Spot's autfilt")
	}
	r.Subject = Automaton
	r.Method = "the bins are disjoint and cover all words, and each is the intersection of two comparators"
	if s.spec.Margin.Sign() > 0 {
		r.Method = "the bins are disjoint and cover all words, and each lies between two comparators, within the margin"
	}
	g, err := s.list()
	if err != nil {
		return err
	}
	if err := s.writeComparators(); err != nil {
		return err
	}
	bin := 0
	for one := range g.Split() {
		if err := s.checkBin(bin, one); err != nil {
			return err
		}
		bin++
	}
	if err := s.filter("rest.hoa", "union.hoa", "--complement"); err != nil {
		return err
	}
	if err := s.confirm("some word is in no bin", "rest.hoa", "--is-empty"); err != nil {
		return err
	}
	r.Value, r.Verdict = fmt.Sprintf("%d bins, %d states", bin, g.Len()), Agrees
	return nil
}

// list takes the letters that the question has met, if the model is too large to find them all.
func (s *spot) list() (*automaton.Graph, error) {
	a, err := s.claim.Arena()
	if err != nil {
		return nil, err
	}
	letters := a.Space.Letters()
	if !a.Space.Complete() {
		if _, err := s.claim.Product(); err != nil {
			return nil, err
		}
		least, most := a.Space.RewardRange()
		letters = append(a.Space.Letters(), least, most)
		s.Method += ", for the rewards that the product meets"
	}
	if s.spec.Letters, err = automaton.Letters(letters); err != nil {
		return nil, err
	}
	g, err := s.claim.Automaton(s.spec)
	// Each bin costs several programs' starts, and a copy of the automaton.
	if err == nil && (g.NumEdges()+1000)*int64(s.spec.Bins.Len())/4 > int64(s.claim.Whole) {
		err = fmt.Errorf("bin by bin, the automaton is %w", export.ErrTooLarge)
	}
	return g, err
}

// checkBin also adds the bin to union.hoa.
func (s *spot) checkBin(bin int, g *automaton.Graph) error {
	name, interval := fmt.Sprintf("bin%d.hoa", bin), s.spec.Bins.At(bin)
	if err := s.writeAutomaton(name, g); err != nil {
		return err
	}
	// The later steps trust the header, for only a product of automata known to be weak keeps to one set.
	shape := []string{name, "--trust-hoa=false", "--is-deterministic", "--is-complete", "--is-weak"}
	if err := s.confirm(name+" is not deterministic, complete and weak", shape...); err != nil {
		return err
	}
	union := []string{name}
	if bin > 0 {
		err := s.confirm(name+" shares a word with a bin below it", name, "--intersect=union.hoa", "--invert-match")
		if err != nil {
			return err
		}
		union = append(union, "--product-or=union.hoa")
	}
	if err := s.filter("union.hoa", union...); err != nil {
		return err
	}
	var ends []string
	for _, c := range s.comparisons(bin) {
		ends = append(ends, c.File)
	}
	if ends == nil {
		return nil
	}
	if len(ends) == 2 {
		ends[1] = "--product=" + ends[1]
	}
	if err := s.filter("both.hoa", ends...); err != nil {
		return err
	}
	relation := "--equivalent-to=both.hoa"
	if s.spec.Margin.Sign() > 0 {
		relation = "--included-in=both.hoa"
	}
	return s.confirm(fmt.Sprintf("%s differs from both.hoa, the comparators for %v", name, interval), name, relation)
}

func (s *spot) writeAutomaton(name string, g *automaton.Graph) error {
	write := func(w io.Writer) error { return hoa.Write(s.ctx, w, g, hoa.Options{}) }
	return s.write(export.File{Name: name, Write: write})
}

// filter keeps what autfilt prints under a name.
func (s *spot) filter(name string, args ...string) error {
	out, err := s.call(s.autfilt, args...)
	if err != nil {
		return err
	}
	return s.write(export.Text(name, out))
}

// confirm disagrees, for the reason given, unless autfilt lets the automaton through.
func (s *spot) confirm(otherwise string, args ...string) error {
	out, err := s.call(s.autfilt, slices.Concat(args, []string{"--count"})...)
	if failed, ok := errors.AsType[*tool.FailedError](err); ok && failed.Code == 1 && strings.TrimSpace(out) == "0" {
		return &outcome{Disagrees, otherwise}
	} else if err == nil && strings.TrimSpace(out) != "1" {
		return fmt.Errorf("autfilt counted %.40q", out)
	}
	return err
}
