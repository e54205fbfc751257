package prism

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// structures are the compiled reward structures.
type structures struct {
	names     []string // of those in the file
	available []string // of all, which differs if Options.RewardItems replaces the file's
	all       []structure
	inUse     *structure // nil if there is none
	chosen    string
	actions   []string // sorted, so the unlabelled step is 0
}

type structure struct {
	items  []rewardItem
	guards []*expr.Index // the state's items, then each action's; nil where there are none
}

// onState is the action of an item that a state earns.
const onState = -1

type rewardItem struct {
	value func(*expr.Env) expr.Value
	place expr.Place
}

type checkedItem struct {
	action       int32
	guard, value *expr.Term
	place        expr.Place
}

func (m *Model) compileRewards(d *declarations) error {
	r, top := &m.rewards, m.scope
	taken := map[string]bool{}
	for i, node := range d.rewards {
		name := syntax.Unquote(node.Name)
		if name == "" {
			name = strconv.Itoa(i + 1)
		}
		if taken[name] {
			return top.File.At(node.Pos.Offset, fmt.Sprintf("there is already a reward structure %q", name))
		}
		r.names = append(r.names, name)
		taken[name] = true
	}
	chosen, err := r.choose(d.options)
	if err != nil {
		return err
	}
	var items []checkedItem
	for i, node := range d.rewards {
		checked := m.checkItems(top, node.Items)
		r.all = append(r.all, m.compileStructure(checked))
		if i == chosen {
			items, r.chosen = checked, r.names[i]
		}
	}
	for _, text := range d.options.RewardItems {
		// Items that are given outside the file may use labels, and lack the last semicolon.
		if !strings.HasSuffix(strings.TrimSpace(text), ";") {
			text += ";"
		}
		f := &source.File{Name: "Options.RewardItems", Text: text}
		nodes, err := parseRewardItems(f)
		if err != nil {
			return err
		}
		items = append(items, m.checkItems(top.Outside(f), nodes)...)
	}
	r.available = r.names
	if chosen < 0 {
		r.available, r.all, chosen = []string{"1"}, []structure{m.compileStructure(items)}, 0
	}
	if chosen < len(r.all) {
		r.inUse = &r.all[chosen]
	}
	m.boundRewards(items)
	return nil
}

func (m *Model) compileStructure(items []checkedItem) (s structure) {
	guards := make([][]expr.Guard, 1+len(m.rewards.actions))
	for i, item := range items {
		guards[1+item.action] = m.scope.AppendGuards(guards[1+item.action], i, item.guard)
		s.items = append(s.items, rewardItem{item.value.Number(), item.place})
	}
	s.guards = make([]*expr.Index, len(guards))
	for i, some := range guards {
		if some != nil {
			s.guards[i] = m.layout.NewIndex(some)
		}
	}
	return s
}

// choose returns the position of the structure in use, or -1 if Options.RewardItems replaces them all.
func (r *structures) choose(opt Options) (int, error) {
	switch position, err := strconv.Atoi(opt.Reward); {
	case len(opt.RewardItems) > 0 && opt.Reward != "":
		return 0, errors.New("Options.RewardItems replaces the file's rewards, so it cannot go with Options.Reward")
	case len(opt.RewardItems) > 0:
		return -1, nil
	case opt.Reward == "":
		return 0, nil
	case slices.Contains(r.names, syntax.Unquote(opt.Reward)):
		return slices.Index(r.names, syntax.Unquote(opt.Reward)), nil
	case err == nil && position >= 1 && position <= len(r.names):
		return position - 1, nil
	case len(r.names) == 0:
		return 0, fmt.Errorf("Options.Reward %.40q: the model has no rewards; "+
			"give some with Options.RewardItems, or with mdp.Until and Goal.Reward", opt.Reward)
	}
	return 0, fmt.Errorf("Options.Reward %.40q: the model has no such reward structure, only %s%s",
		opt.Reward, source.List(r.names), source.Suggest(opt.Reward, r.names))
}

func (m *Model) checkItems(s *expr.Scope, nodes []*rewardNode) []checkedItem {
	items := make([]checkedItem, len(nodes))
	for i, node := range nodes {
		item := checkedItem{action: onState, place: s.At(node.Value.Root().Start())}
		if action, known := slices.BinarySearch(m.rewards.actions, node.Action); node.OnAction && known {
			item.action = int32(action)
		} else if node.OnAction && !s.Failed() {
			s.Fail(node.Pos.Offset,
				"no command has the action "+suggesting(node.Action, slices.Values(m.rewards.actions)))
		}
		item.guard = s.Expect(node.Guard, expr.Bool, "the guard of a reward")
		item.value = s.Expect(node.Value, expr.Double, "a reward")
		items[i] = item
	}
	return items
}

// boundRewards lets every item apply or not, whatever the others do.
func (m *Model) boundRewards(items []checkedItem) {
	sums := make([]expr.Span, 1+len(m.rewards.actions)) // the state's, then each action's
	for _, item := range items {
		s := item.value.Span
		if !s.Bounded {
			return
		}
		if item.guard.Span.CanFail() {
			s = s.With(rat.Rat{})
		}
		sum := &sums[1+item.action]
		sum.Lo, sum.Hi = coarse(sum.Lo.Add(s.Lo), number.RoundDown), coarse(sum.Hi.Add(s.Hi), number.RoundUp)
	}
	var least, most rat.Rat // a deadlock earns no action's reward
	for _, sum := range sums[1:] {
		least, most = number.Min(least, sum.Lo), number.Max(most, sum.Hi)
	}
	m.header.Bounded = true
	m.header.MinReward, m.header.MaxReward = sums[0].Lo.Add(least), sums[0].Hi.Add(most)
}

// coarse rounds a bound whose denominator has grown long, as that of a sum of many fractions does.
func coarse(x rat.Rat, round func(x, step rat.Rat) rat.Rat) rat.Rat {
	if _, _, small := x.Frac64(); small || number.Bits(number.Denominator(x)) < 128 {
		return x
	}
	return round(x, rat.New(1, 1<<30))
}

// earned adds up the structure's items that apply in the state and belong to the action.
func (x *expander) earned(s *structure, action int32, sum rat.Rat) rat.Rat {
	if s == nil || s.guards[1+action] == nil {
		return sum
	}
	x.paying = s.guards[1+action].Find(&x.Env, x.paying)
	for _, i := range x.paying {
		item := &s.items[i]
		sum = x.Bounded(sum.Add(x.finite(item.value(&x.Env), item.place, "reward")), item.place)
	}
	return sum
}
