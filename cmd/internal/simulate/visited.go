package simulate

import (
	"sync"

	"categorizer/internal/induced"
)

// visited holds the nodes that any player has expanded, if there is a limit on states. A player
// forgets nodes and shares none, so only a common count is the same for any number of threads.
type visited struct {
	sync.Mutex
	keys map[string]bool
	err  error // set once there are too many
}

// expand gives a node its choices, and counts it against the limit on states.
func (p *player) expand(n *induced.Node) error {
	if n.Choices != nil {
		return nil
	}
	if p.meter.MaxStates() > 0 {
		if err := p.count(n); err != nil {
			return err
		}
	}
	return p.walker.Expand(n)
}

func (s *Simulator) count(n *induced.Node) error {
	v := &s.visited
	v.Lock()
	defer v.Unlock()
	if v.err == nil {
		v.keys[n.Key] = true
		if len(v.keys) > s.meter.MaxStates() {
			v.err = s.meter.States("the part of the model that the plays visit", len(v.keys))
		}
	}
	return v.err
}
