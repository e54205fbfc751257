package crosscheck

import (
	"encoding/json"
	"fmt"
	"io"

	"categorizer/automaton"
	"categorizer/cmd/internal/export"
	"categorizer/internal/tool"
	"categorizer/rat"
)

// A comparison is one end of a bin, and the file for its automaton.
type comparison struct {
	File     string  `json:"file"`
	Relation string  `json:"relation"`
	Endpoint rat.Rat `json:"endpoint"`
}

// comparisons returns one for each finite end of a bin. With a margin, the bin is widened by what the bias allows.
func (s *spot) comparisons(bin int) (ends []comparison) {
	v := s.spec.Bins.At(bin)
	if s.spec.Bias == automaton.High {
		v.Lo = v.Lo.Sub(s.spec.Margin)
	} else {
		v.Hi = v.Hi.Add(s.spec.Margin)
	}
	orEqual := map[bool]string{true: "="}
	if !v.LoInf {
		ends = append(ends, comparison{fmt.Sprintf("above%d.hoa", bin), ">" + orEqual[v.LoClosed], v.Lo})
	}
	if !v.HiInf {
		ends = append(ends, comparison{fmt.Sprintf("below%d.hoa", bin), "<" + orEqual[v.HiClosed], v.Hi})
	}
	return ends
}

// writeComparators has the script write those of all bins. With a margin, each errs towards accepting.
func (s *spot) writeComparators() error {
	asked := struct {
		Letters     []rat.Rat    `json:"letters"`
		Discount    rat.Rat      `json:"discount"`
		Margin      rat.Rat      `json:"margin"`
		Comparisons []comparison `json:"comparisons"`
	}{Discount: s.spec.Discount, Margin: s.spec.Margin, Comparisons: []comparison{}}
	for i := range s.spec.Letters.Len() {
		asked.Letters = append(asked.Letters, s.spec.Letters.At(i))
	}
	for bin := range s.spec.Bins.Len() {
		asked.Comparisons = append(asked.Comparisons, s.comparisons(bin)...)
	}
	pythons := tool.OnPath("python3", "python")
	if pythons == nil {
		return s.writeOurComparators(asked.Comparisons)
	}
	question := export.File{Name: "comparators.json", Write: func(w io.Writer) error {
		return json.NewEncoder(w).Encode(asked)
	}}
	if err := s.write(question, scriptFile(comparatorsScript)); err != nil {
		return err
	}
	s.Method += "; the script builds those"
	_, err := s.call(pythons[0], comparatorsScript)
	return err
}

// writeOurComparators is for a machine with no Python. They share any mistake of the automaton that they check.
func (s *spot) writeOurComparators(comparisons []comparison) (err error) {
	s.Trusts = []string{"comparators"}
	for _, c := range comparisons {
		spec := s.spec
		spec.Bias = map[byte]automaton.Bias{'>': automaton.High, '<': automaton.Low}[c.Relation[0]]
		if spec.Bins, spec.Accept, err = automaton.Comparator(c.Relation, c.Endpoint); err != nil {
			return err
		}
		g, err := s.claim.Automaton(spec)
		if err == nil {
			err = s.writeAutomaton(c.File, g)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
