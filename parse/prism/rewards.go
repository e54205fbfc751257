package prism

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// rewards is the compiled reward structure in use.
type rewards struct {
	names   []string
	chosen  string
	actions []string // sorted, so the unlabelled step is 0
	items   []rewardItem
	guards  []*index // the state's items, then each action's; nil where there are none
}

// onState is the action of an item that a state earns.
const onState = -1

type rewardItem struct {
	value func(*env) value
	place place
}

type checkedItem struct {
	action       int32
	guard, value *term
	place        place
}

func (m *Model) compileRewards(d *declarations, opt Options) error {
	r, top := &m.rewards, m.checker.top
	taken := map[string]bool{}
	for i, node := range d.rewards {
		name := syntax.Unquote(node.Name)
		if name == "" {
			name = strconv.Itoa(i + 1)
		}
		if taken[name] {
			return top.at(node.Pos.Offset).error(fmt.Sprintf("there is already a reward structure %q", name))
		}
		r.names, taken[name] = append(r.names, name), true
	}
	chosen, err := r.choose(opt)
	if err != nil {
		return err
	}
	var items []checkedItem
	for i, node := range d.rewards {
		checked, err := m.checkItems(top, node.Items)
		if err != nil {
			return err
		}
		if i == chosen {
			items, r.chosen = checked, r.names[i]
		}
	}
	for _, text := range opt.RewardItems {
		checked, err := m.checkTypedItems(text)
		if err != nil {
			return err
		}
		items = append(items, checked...)
	}
	guards, scratch := make([][]guard, 1+len(r.actions)), &env{vars: make([]int64, len(m.fields))}
	for i, item := range items {
		guards[1+item.action] = m.appendGuards(guards[1+item.action], i, item.guard, scratch)
		r.items = append(r.items, rewardItem{item.value.number(), item.place})
	}
	r.guards = make([]*index, len(guards))
	for i, some := range guards {
		if some != nil {
			r.guards[i] = m.newIndex(some)
		}
	}
	m.boundRewards(items)
	return nil
}

func (r *rewards) choose(opt Options) (int, error) {
	switch position, err := strconv.Atoi(opt.Reward); {
	case len(opt.RewardItems) > 0 && opt.Reward != "":
		return 0, errors.New("--reward-item replaces the file's rewards, so it cannot go with --reward")
	case len(opt.RewardItems) > 0:
		return -1, nil
	case opt.Reward == "":
		return 0, nil
	case slices.Contains(r.names, syntax.Unquote(opt.Reward)):
		return slices.Index(r.names, syntax.Unquote(opt.Reward)), nil
	case err == nil && position >= 1 && position <= len(r.names):
		return position - 1, nil
	case len(r.names) == 0:
		return 0, fmt.Errorf("--reward %.40q: the model has no rewards; give some with --reward-item, or with --until and --goal-reward", opt.Reward)
	}
	return 0, fmt.Errorf("--reward %.40q: the model has no such reward structure, only %s%s", opt.Reward, source.List(r.names), source.Suggest(opt.Reward, r.names))
}

// checkTypedItems reads items given outside the file. They may use labels, and lack the last semicolon.
func (m *Model) checkTypedItems(text string) ([]checkedItem, error) {
	if !strings.HasSuffix(strings.TrimSpace(text), ";") {
		text += ";"
	}
	s := *m.checker.top
	s.file, s.condition = &source.File{Name: "--reward-item", Text: text}, true
	nodes, err := parseRewardItems(s.file)
	if err != nil {
		return nil, err
	}
	return m.checkItems(&s, nodes)
}

func (m *Model) checkItems(s *scope, nodes []*rewardNode) ([]checkedItem, error) {
	items := make([]checkedItem, len(nodes))
	for i, node := range nodes {
		item := checkedItem{action: onState, place: s.at(node.Value.Root().Start())}
		if node.OnAction {
			action, known := slices.BinarySearch(m.rewards.actions, node.Action)
			if !known {
				return nil, s.at(node.Pos.Offset).error("no command has the action " + node.Action + source.Suggest(node.Action, m.rewards.actions))
			}
			item.action = int32(action)
		}
		var err error
		if item.guard, err = s.expect(node.Guard.Root(), boolKind, role("the guard of a reward")); err != nil {
			return nil, err
		}
		if item.value, err = s.expect(node.Value.Root(), doubleKind, role("a reward")); err != nil {
			return nil, err
		}
		items[i] = item
	}
	return items, nil
}

// boundRewards lets every item apply or not, whatever the others do.
func (m *Model) boundRewards(items []checkedItem) {
	sums := make([]span, 1+len(m.rewards.actions)) // the state's, then each action's
	for _, item := range items {
		s := item.value.span
		if !s.bounded {
			return
		}
		if item.guard.span.canFail() {
			s = s.with(rat.Rat{})
		}
		sum := &sums[1+item.action]
		sum.lo, sum.hi = coarse(sum.lo.Add(s.lo), number.RoundDown), coarse(sum.hi.Add(s.hi), number.RoundUp)
	}
	var least, most rat.Rat // a deadlock earns no action's reward
	for _, sum := range sums[1:] {
		least, most = number.Min(least, sum.lo), number.Max(most, sum.hi)
	}
	m.header.Bounded, m.header.MinReward, m.header.MaxReward = true, sums[0].lo.Add(least), sums[0].hi.Add(most)
}

// coarse rounds a bound whose denominator has grown long, as that of a sum of many fractions does.
func coarse(x rat.Rat, round func(x, step rat.Rat) rat.Rat) rat.Rat {
	if _, _, small := x.Frac64(); small || number.Bits(number.Denominator(x)) < 128 {
		return x
	}
	return round(x, rat.New(1, 1<<30))
}

// earned adds up the items that apply in the state and belong to the action.
func (x *expander) earned(action int32, sum rat.Rat) rat.Rat {
	guards := x.rewards.guards[1+action]
	if guards == nil {
		return sum
	}
	x.paying = guards.find(&x.env, x.paying)
	for _, i := range x.paying {
		item := &x.rewards.items[i]
		sum = x.bounded(sum.Add(x.finite(item.value(&x.env), item.place, "reward")), item.place)
	}
	return sum
}
