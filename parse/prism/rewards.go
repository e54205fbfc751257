package prism

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
	"categorizer/parse/internal/syntax"
)

func (c *compiler) compileRewards() error {
	if err := c.nameRewards(); err != nil {
		return err
	}
	replaced := len(c.options.RewardItems) > 0
	if replaced && c.options.Reward != "" {
		return errors.New("Options.RewardItems replaces the file's rewards, so it cannot go with Options.Reward")
	}
	chosen, err := guarded.ChooseStructure(c.rewardNames, c.options.Reward,
		"give some with Options.RewardItems, or with mdp.Until and Goal.Reward")
	if err != nil {
		return err
	}
	all := make([]guarded.Structure, len(c.rewards))
	for i, node := range c.rewards { // a mistake counts in any structure
		all[i] = guarded.Structure{Name: c.rewardNames[i], Items: c.checkItems(c.scope, node.Items)}
	}
	if replaced {
		items, err := c.givenItems()
		if err != nil {
			return err
		}
		all = []guarded.Structure{{Name: "1", Items: items}}
	} else if len(all) > 0 {
		c.reward = all[chosen].Name
	}
	c.builder.SetStructures(all, chosen)
	return nil
}

func (c *compiler) nameRewards() error {
	taken := map[string]bool{}
	for i, node := range c.rewards {
		name := syntax.Unquote(node.Name)
		if name == "" {
			name = strconv.Itoa(i + 1)
		}
		if taken[name] {
			return c.scope.File.At(node.Pos.Offset, fmt.Sprintf("there is already a reward structure %q", name))
		}
		c.rewardNames = append(c.rewardNames, name)
		taken[name] = true
	}
	return nil
}

// givenItems reads Options.RewardItems. Unlike those in the file, they may use labels, and lack the last semicolon.
func (c *compiler) givenItems() (items []guarded.Item, err error) {
	for _, text := range c.options.RewardItems {
		if !strings.HasSuffix(strings.TrimSpace(text), ";") {
			text += ";"
		}
		f := &source.File{Name: "Options.RewardItems", Text: text}
		nodes, err := parseRewardItems(f)
		if err != nil {
			return nil, err
		}
		items = append(items, c.checkItems(c.scope.Outside(f), nodes)...)
	}
	return items, nil
}

func (c *compiler) checkItems(s *expr.Scope, nodes []*rewardNode) []guarded.Item {
	items, actions := make([]guarded.Item, len(nodes)), c.builder.Actions
	for i, node := range nodes {
		item := guarded.Item{Action: guarded.OnState, Place: s.At(node.Value.Root().Start())}
		if action, known := slices.BinarySearch(actions, node.Action); node.OnAction && known {
			item.Action = int32(action)
		} else if node.OnAction && !s.Failed() {
			s.Fail(node.Pos.Offset, "no command has the action "+suggesting(node.Action, slices.Values(actions)))
		}
		item.Guard = s.Expect(node.Guard, expr.Bool, "the guard of a reward")
		item.Value = s.Expect(node.Value, expr.Double, "a reward")
		items[i] = item
	}
	return items
}
