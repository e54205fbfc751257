package table

import (
	"regexp"
	"strings"

	"categorizer/mdp"
)

// A row that ends an episode leads to a copy of its next state, which has the same labels, earns
// nothing and is never left. The state itself keeps its rows, for plays that enter it otherwise.
// The word of a copy is that of its state, with endedBit set.
const endedBit = 1 << 32

// endAction names the only action of a copy.
const endAction = "(end)"

// unpack returns the position of s among the table's states, and whether s is the copy.
func unpack(s mdp.State) (state int32, ended bool) {
	return int32(s[0] &^ endedBit), s[0]&endedBit != 0
}

// target returns the word of the state to which a row leads.
func (in row) target() uint64 {
	return uint64(in.cell[toColumn]) | uint64(in.cell[endColumn])*endedBit
}

// zeroDecimals matches what follows the digit where 0 or 1 is written as a float: 1.0, or NumPy's 1.000e+00.
var zeroDecimals = regexp.MustCompile(`^([.,]0*)?([eE][-+]?0+)?$`)

// truth reads a cell that says yes or no, as programs, people and spreadsheets write it. An empty cell says no.
func truth(cell string) (value, ok bool) {
	if len(cell) > 1 && allDigits(cell[:1]) && zeroDecimals.MatchString(cell[1:]) {
		cell = cell[:1]
	}
	switch strings.ToLower(cell) {
	case "true", "1", "t", "yes", "y", "wahr", "vrai", "verdadero":
		return true, true
	case "false", "0", "f", "no", "n", "falsch", "faux", "falso", "":
		return false, true
	}
	return false, false
}
