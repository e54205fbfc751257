// Package export turns a question with bins into the input of another model checker.
//
// A Question makes a Bundle of files for each target. Storm and Given label the model with its rewards
// (labelled.go), so that Storm builds the product with an automaton. DRN and PRISM write our own product (flat.go).
package export

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/convert"
	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/rooted"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
)

// DefaultWhole is the number of states up to which Storm is done in a minute or so.
const DefaultWhole = 500_000

// ErrTooLarge says that the whole model, or the whole automaton, is past Question.Whole.
var ErrTooLarge = errors.New("too large to list (--max-whole raises the limit)")

// ErrNoAutomaton says that only the product can express the question.
var ErrNoAutomaton = errors.New("there is no finite automaton over the rewards")

// A Question is a step utility on a model. It keeps what it has built, and is
// not safe for concurrent use.
type Question struct {
	Model    mdp.Model
	Spec     automaton.Spec // without letters
	Horizon  *int           // if set, only that many steps earn, and the model that is written counts them
	PlayOn   bool           // past the horizon, for an automaton that watches labels
	Values   []rat.Rat      // of each bin; nil asks for the distribution of a Markov chain
	Minimize bool
	Title    []string // says what is asked, at the top of each file
	Whole    int      // the most states of a model or an automaton that is listed in full
	Meter    *meter.Meter

	arena   *arena.Arena
	product *product.Product
}

// A Bundle is a set of files, and the queries on them that answer the question.
type Bundle struct {
	Method   string   // says what is left to the checker
	Ours     []string // says what is not: the work of ours that the files hold
	Warnings []string
	Files    []File // the first is the model that a checker should read
	Queries  []Query
	Command  []string // checks the files in their directory; it is also the first line of the queries
}

// A File is written on demand.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Text returns a file with the given content.
func Text(name, text string) File { return File{name, command.Text(text)} }

// QueryFile is the name of the file that holds a bundle's queries.
const QueryFile = "query.props"

// A Query is a property. The answer is Offset + Scale × its result.
type Query struct {
	Formula       string
	Offset, Scale rat.Rat
}

// Value returns the answer, given the formula's result.
func (q Query) Value(result rat.Rat) rat.Rat { return q.Offset.Add(q.Scale.Mul(result)) }

// finish adds the command and the file of queries, for "storm" or "prism". Storm has no arithmetic
// on results, so for it the offset and the scale go in a comment, which check.py reads.
func (q *Question) finish(bundle *Bundle, program string) *Bundle {
	switch model := bundle.Files[0].Name; {
	case program == "prism":
		bundle.Command = []string{program, model, QueryFile, "-exact"}
	case strings.HasSuffix(model, ".drn"):
		bundle.Command = []string{program, "--explicit-drn", model, "--prop", QueryFile, "--exact"}
	default:
		bundle.Command = []string{program, "--prism", model, "--prop", QueryFile, "--exact"}
	}
	var b strings.Builder
	b.WriteString("// " + strings.Join(bundle.Command, " ") + "\n")
	for _, line := range q.Title {
		b.WriteString("// " + source.Printable(line) + "\n")
	}
	for _, query := range bundle.Queries {
		switch {
		case query.Offset.Sign() == 0 && query.Scale.Equal(number.One):
			fmt.Fprintf(&b, "%s;\n", query.Formula)
		case program == "prism":
			fmt.Fprintf(&b, "(%s) + (%s) * %s;\n",
				convert.Literal(query.Offset), convert.Literal(query.Scale), query.Formula)
		default:
			fmt.Fprintf(&b, "%s; // value = %v + %v * result\n", query.Formula, query.Offset, query.Scale)
		}
	}
	bundle.Files = append(bundle.Files, Text(QueryFile, b.String()))
	return bundle
}

// Root gives a model whose start is drawn the one initial state that other tools need. It comes before Arena.
// Package rooted says why the payoff stays the same.
func (q *Question) Root() error {
	if q.Model.Header().StartProbabilities == nil {
		return nil
	}
	scale := number.Max(q.Spec.Discount, number.One) // a picture of the model alone has no discount
	root, err := rooted.New(q.Meter.Context(), q.Model, scale)
	if err != nil {
		return err
	}
	root.Show()
	q.Model, q.Horizon = root, rooted.Horizon(q.Horizon)
	note := "An added first step draws the start, and earns nothing."
	if !scale.Equal(number.One) {
		note += " To make up for its discount, every reward is multiplied by d."
	}
	q.Title = append(q.Title, note)
	return nil
}

// Arena returns the model: in full if it is within Whole, and otherwise to be explored on demand.
func (q *Question) Arena() (*arena.Arena, error) {
	if q.arena != nil {
		return q.arena, nil
	}
	m, model := q.Meter, q.Model
	if q.Horizon != nil {
		model = countSteps(model, *q.Horizon, q.PlayOn)
	}
	if model.Header().Bounded {
		m = m.Within(q.Whole)
	}
	space, err := explore.Build(m, model)
	if errors.Is(err, meter.ErrBudget) {
		space, err = explore.Lazy(q.Meter, model)
	}
	if err != nil {
		return nil, err
	}
	discount := q.Spec.Discount
	if discount.Sign() == 0 || q.sumsUp() { // only a discounted product reads it from the arena
		discount = rat.Int(2)
	}
	q.arena = arena.On(space, arena.Payoff{Discount: discount})
	return q.arena, nil
}

// sumsUp reports whether the payoff is a plain sum, or that of the steps up to a horizon.
func (q *Question) sumsUp() bool { return q.Horizon != nil || q.Spec.Discount.Equal(number.One) }

// condition compiles a condition on the states of the arena, which must have been built.
func (q *Question) condition(name, text string) (mdp.Condition, error) {
	return q.arena.Space.Model.Condition(name, text)
}

func (q *Question) wholeModel() (*explore.Space, error) {
	a, err := q.Arena()
	if err != nil {
		return nil, err
	} else if !a.Space.Complete() {
		return nil, fmt.Errorf("the model is %w", ErrTooLarge)
	}
	return a.Space, nil
}

// Automaton lists the categorizer of a spec, within Whole.
func (q *Question) Automaton(spec automaton.Spec) (*automaton.Graph, error) {
	if spec.Finite() != nil && spec.Discount.IsInt() {
		return nil, fmt.Errorf("%w for a plain sum of rewards of both signs", ErrNoAutomaton)
	} else if spec.Finite() != nil {
		return nil, fmt.Errorf("%w for a d that is no integer", ErrNoAutomaton)
	}
	c, err := automaton.New(spec)
	if err != nil {
		return nil, err
	}
	limits := limit.Options{MaxStates: q.Whole, MaxEdges: 4 * int64(min(q.Whole, meter.MaxIndex))}
	g, err := c.List(q.Meter.Context(), limits)
	if _, ok := errors.AsType[*limit.Error](err); ok && q.Meter.Check() == nil {
		err = fmt.Errorf("the automaton is %w", ErrTooLarge)
	}
	return g, err
}

// levels returns the least and the greatest utility. If they are equal, lo is made smaller.
func (q *Question) levels() (lo, hi rat.Rat) {
	lo, hi = slices.MinFunc(q.Values, rat.Rat.Cmp), slices.MaxFunc(q.Values, rat.Rat.Cmp)
	if lo.Equal(hi) {
		lo = hi.Sub(number.One)
	}
	return lo, hi
}

// operator returns "Pmax=?" or the like.
func (q *Question) operator(name string, minimize bool) string {
	switch {
	case q.Model.Header().Chain:
		return name + "=?"
	case minimize:
		return name + "min=?"
	}
	return name + "max=?"
}

// Past this many choices, Storm builds PRISM source so slowly that it is given DRN.
const maxCommands = 5000

// stormFiles returns model.nm, after model.drn if the model is large.
func stormFiles(m *listing.Model) []File {
	if m.Choices() > maxCommands {
		return append(drnFiles(m), prismFiles(m)...)
	}
	return prismFiles(m)
}

func drnFiles(m *listing.Model) []File { return []File{{"model.drn", convert.Exactly(convert.DRN, m)}} }

func prismFiles(m *listing.Model) []File {
	return []File{{"model.nm", convert.Exactly(convert.PRISM, m)}}
}
