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
	buffer := make([]byte, 16<<10)
	for _, list := range lists {
		fmt.Fprintln(hash, len(list))
		for chunk := range slices.Chunk(list, len(buffer)/4) {
			for i, x := range chunk {
				binary.LittleEndian.PutUint32(buffer[4*i:], uint32(x))
			}
			_, _ = hash.Write(buffer[:4*len(chunk)]) // a hash never fails
		}
	}
}
