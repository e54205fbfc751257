package export

import (
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/rat"
)

// A flat is a product on its way to being an explicit model. Each of its states
// is a kind of node and a number.
type flat struct {
	*listing.Model
	product *product.Product
	ends    *graph.Quotient // nil unless the end components are merged
	nodes   *explore.Set
}

const (
	pairNode int32 = iota
	componentNode
	binNode
	sinkNode
)

func (f *flat) state(i int32) int32 {
	switch {
	case f.product.Terminal(i):
		return f.nodes.AddPair(binNode, f.product.Bin[i])
	case f.ends != nil && f.ends.Of[i] != graph.None:
		return f.nodes.AddPair(componentNode, f.ends.Of[i])
	}
	return f.nodes.AddPair(pairNode, i)
}

// label names a node. It adds the node as a state with no choices, if no play gets there.
func (f *flat) label(name string, kind, i int32) {
	state := f.nodes.AddPair(kind, i)
	if state == f.States() {
		f.EndState()
	}
	f.Labels = append(f.Labels, listing.Label{Name: name, States: listing.States{state}})
}

// fill lists the states. From a bin, a play goes to each of the sinks with the probability that odds gives.
func (f *flat) fill(sinks []string, odds func(bin int32) []rat.Rat) {
	f.state(f.product.Roots[0])
	for s := int32(0); s < f.nodes.Len(); s++ {
		switch kind, i := f.nodes.Pair(s); kind {
		case pairNode:
			for c := f.product.First[i]; c < f.product.First[i+1]; c++ {
				f.addChoice(c)
			}
		case componentNode:
			for c := range f.ends.Exits(i) {
				f.addChoice(c)
			}
			f.add(f.nodes.AddPair(binNode, f.product.Bin[f.ends.Members.At(i)[0]]), number.One)
			f.EndChoice()
		case binNode:
			for sink, probability := range odds(i) {
				if probability.Sign() > 0 {
					f.add(f.nodes.AddPair(sinkNode, int32(sink)), probability)
				}
			}
			if len(sinks) > 0 {
				f.EndChoice()
			}
		}
		f.EndState()
	}
	for i, name := range sinks {
		f.label(name, sinkNode, int32(i))
	}
}

func (f *flat) addChoice(c int32) {
	p := f.product
	for t := p.Start[c]; t < p.Start[c+1]; t++ {
		f.add(f.state(p.To[t]), p.Outcome(t).Probability)
	}
	f.EndChoice()
}

func (f *flat) add(to int32, probability rat.Rat) { f.Add(to, f.Intern(probability)) }
