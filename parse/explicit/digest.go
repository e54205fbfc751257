package explicit

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"github.com/cespare/xxhash/v2"

	"categorizer/internal/listing"
)

// Digest identifies the transitions, their rewards and the valuations, whatever the spelling of the numbers.
// It guards against a slip and not a forgery, and a cryptographic hash would take as long as the reading.
func (m *Model) Digest() string {
	hash, list := xxhash.New(), m.list
	writeIntegers(hash, list.First, list.Start, list.To, list.Label)
	for _, o := range list.Outcomes {
		fmt.Fprintln(hash, o.Probability)
	}
	for _, r := range list.Rewards {
		for _, amounts := range []*listing.Amounts{&r.State, &r.Choice, &r.Transition} {
			fmt.Fprintln(hash, amounts.Numbers.Values)
			writeIntegers(hash, amounts.Index)
		}
	}
	_, _ = hash.Write(list.Valuations.Bytes()) // a hash never fails
	return hex.EncodeToString(hash.Sum(nil))
}

func writeIntegers(hash io.Writer, lists ...[]int32) {
	var buffer []byte
	for _, list := range lists {
		fmt.Fprintln(hash, len(list))
		for chunk := range slices.Chunk(list, 4096) {
			buffer, _ = binary.Append(buffer[:0], binary.LittleEndian, chunk) // it fails only for other types
			_, _ = hash.Write(buffer)                                         // a hash never fails
		}
	}
}
