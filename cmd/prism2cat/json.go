package main

import (
	"encoding/json"
	"math"
	"math/big"
	"strconv"
	"strings"

	"categorizer/rat"
)

// jsonVersion changes only if a key changes its meaning.
const jsonVersion = 1

// A jsonResult is a type that is printed as one line of JSON.
type jsonResult interface{ isResult() }

func (failureJSON) isResult() {}

func jsonLine(result jsonResult) string {
	var line strings.Builder
	e := json.NewEncoder(&line)
	e.SetEscapeHTML(false)
	if err := e.Encode(result); err != nil {
		panic(err) // results hold only strings, integers and finite numbers
	}
	return line.String()
}

// decimal returns x as a JSON number, even where a float64 would overflow.
func decimal(x rat.Rat) json.Number {
	if f := x.Float64(); !math.IsInf(f, 0) {
		return json.Number(strconv.FormatFloat(f, 'g', -1, 64))
	}
	return json.Number(new(big.Float).SetRat(x.Big()).Text('e', 16))
}
