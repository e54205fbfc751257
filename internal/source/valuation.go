package source

import (
	"strings"

	"categorizer/mdp"
)

// Valuation spells a state as its model's source would: "x=4, done=false".
func Valuation(variables []mdp.Variable, values []int64) string {
	parts := make([]string, len(variables))
	for i, v := range variables {
		parts[i] = v.Name + "=" + v.Format(values[i])
	}
	return strings.Join(parts, ", ")
}
