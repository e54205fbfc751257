package crosscheck

import (
	"cmp"
	"fmt"
	"regexp"

	"categorizer/cmd/internal/export"
)

var (
	prismVersion = regexp.MustCompile(`(?m)^(?:Version:|PRISM version) (\S+)`)
	prismResult  = regexp.MustCompile(`(?m)^Result: (\S+) \(exact\)`)
)

// PRISM's exact engine is so much slower than Storm that it gets this share of Whole.
const prismShare = 100

// prismAnswer has PRISM's exact engine solve the product.
func (r *run) prismAnswer(claim *Claim) error {
	path, err := r.opt.Paths.Find("prism")
	if err = cmp.Or(err, claim.hasExactBins()); err != nil {
		return err
	}
	b, err := claim.PRISM(export.Reachability)
	if err != nil {
		return err
	}
	r.Method = b.Method
	r.Subject, r.Trusts = claim.answerSubject(), claim.trusted(b)
	if p, err := claim.Product(); err != nil {
		return err
	} else if int(p.States()) > claim.Whole/prismShare {
		return fmt.Errorf("for PRISM, the product is %w", export.ErrTooLarge)
	}
	return r.prismBundle(path, b, claim.Answer)
}

func (r *run) prismBundle(path string, b *export.Bundle, claimed Answer) error {
	if err := r.write(b.Files...); err != nil {
		return err
	}
	out, err := r.call(path, b.Command[1:]...)
	r.Version = first(prismVersion, out)
	if err != nil {
		return err
	}
	values, err := results(prismResult, out, len(b.Queries))
	if err == nil {
		r.judge(Exactly(values...), claimed)
	}
	return err
}
