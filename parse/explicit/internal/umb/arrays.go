package umb

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"categorizer/internal/listing"
)

// trusted is how many items get room on the word of a header. A longer array grows as its bytes arrive.
const trusted = 1 << 23

// expectArray expects n items of so many bytes. Decode is given runs of whole items, and appends a number for each.
func (r *reader) expectArray(
	name string, n int32, width int, into *[]int32, decode func(list []int32, items []byte) ([]int32, error),
) *member {
	size := int64(n) * int64(width)
	return r.expect(name, size, func(content io.Reader) error {
		*into = make([]int32, 0, min(n, trusted))
		return inRuns(content, size, width, func(items []byte) (err error) {
			*into, err = decode(*into, items)
			if err != nil {
				return fmt.Errorf("item %d: %w", len(*into), err)
			}
			return nil
		})
	})
}

// inRuns reads size bytes, in runs of whole items that fit the processor's cache.
func inRuns(content io.Reader, size int64, width int, take func(items []byte) error) error {
	buffer := make([]byte, min(size, int64(max(1, 64<<10/width)*width)))
	for size > 0 {
		run := buffer[:min(size, int64(len(buffer)))]
		if _, err := io.ReadFull(content, run); err != nil {
			return err
		}
		if err := take(run); err != nil {
			return err
		}
		size -= int64(len(run))
	}
	return nil
}

// expectIndexes expects n unsigned integers of 4 or 8 bytes, each of them below a bound.
func (r *reader) expectIndexes(name string, n int32, width int, bound int32, into *[]int32) *member {
	return r.expectArray(name, n, width, into, func(list []int32, items []byte) ([]int32, error) {
		return appendIndexes(list, items, width, bound)
	})
}

// appendIndexes decodes items of 4 or 8 bytes. Its conditions on their length spare the loop its bounds checks.
func appendIndexes(list []int32, items []byte, width int, bound int32) ([]int32, error) {
	for len(items) >= 4 {
		var x uint64
		if width == 8 && len(items) >= 8 {
			x, items = binary.LittleEndian.Uint64(items), items[8:]
		} else {
			x, items = uint64(binary.LittleEndian.Uint32(items)), items[4:]
		}
		if x >= uint64(bound) {
			return list, fmt.Errorf("%d is out of range, since the index allows only numbers below %d", x, bound)
		}
		list = append(list, int32(x))
	}
	return list, nil
}

// expectRanges expects the n+1 bounds of n ranges that cover the numbers below total.
// If the file is absent, each range is one number.
func (r *reader) expectRanges(name string, n, total int32, into *[]int32) {
	m := r.expectIndexes(name, n+1, 8, total+1, into)
	m.required = n != total
	r.then(func() error {
		if !m.found {
			*into = make([]int32, n+1)
			for i := range *into {
				(*into)[i] = int32(i)
			}
		}
		if bounds := *into; bounds[0] != 0 || bounds[n] != total || !slices.IsSorted(bounds) {
			return r.fault(name, fmt.Errorf("its numbers must rise from 0 to %d", total))
		}
		return nil
	})
}

// expectStates expects a bit for each state.
func (r *reader) expectStates(name string, into *listing.States) *member {
	size := (int64(r.states) + 63) / 64 * 8
	return r.expect(name, size, func(content io.Reader) error {
		first := 0 // the state of the next word's lowest bit
		return inRuns(content, size, 8, func(items []byte) error {
			for item := range slices.Chunk(items, 8) {
				for word := binary.LittleEndian.Uint64(item); word != 0; word &= word - 1 {
					if s := first + bits.TrailingZeros64(word); s < int(r.states) {
						*into = append(*into, int32(s))
					}
				}
				first += 64
			}
			return nil
		})
	})
}

// expectBytes expects a file that can be decoded only once others have been read.
func (r *reader) expectBytes(name string, size int64, into *[]byte) *member {
	return r.expect(name, size, func(content io.Reader) error {
		buffer := bytes.NewBuffer(make([]byte, 0, min(max(size, 0), 4*trusted)+bytes.MinRead))
		_, err := buffer.ReadFrom(content)
		*into = buffer.Bytes()
		return err
	})
}
