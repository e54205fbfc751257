package umb

import (
	"archive/tar"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/readahead"

	"categorizer/internal/source"
	"categorizer/limit"
)

// maxUnpacked bounds what an archive unpacks to, in bytes. It is room for some 100 million transitions.
const maxUnpacked = 4 << 30

var errUnpacked = &limit.Error{Cause: fmt.Sprintf("the archive unpacks past the limit of %d GiB", maxUnpacked>>30)}

// A member is a file that the index calls for.
type member struct {
	size     int64 // or anySize
	required bool
	read     func(content io.Reader) error
	found    bool
}

const anySize = -1

// expect has a file read when the archive comes to it, unless its size is not the one that the index implies.
func (r *reader) expect(name string, size int64, read func(content io.Reader) error) *member {
	m := &member{size: size, read: read}
	r.expected[name] = m
	r.agenda = append(r.agenda, task{awaited: m})
	return m
}

// A task waits for a member, or else does something with those that were expected before it.
type task struct {
	awaited *member
	do      func() error
}

// then has something done as soon as all the files expected so far have been read, or are known to be absent.
func (r *reader) then(do func() error) { r.agenda = append(r.agenda, task{do: do}) }

// proceed does the tasks in order, up to the first one whose member may still come.
func (r *reader) proceed(archiveEnded bool) error {
	for ; len(r.agenda) > 0; r.agenda = r.agenda[1:] {
		if next := r.agenda[0]; next.do != nil {
			if err := next.do(); err != nil {
				return err
			}
		} else if !next.awaited.found && !archiveEnded {
			break
		}
	}
	return nil
}

func (r *reader) readMembers() error {
	var failed error // of a task, which names its own place
	err := r.walk(func(name string, header *tar.Header, content io.Reader) (bool, error) {
		m := r.expected[name]
		switch {
		case m == nil:
			return false, nil
		case m.found:
			return true, errors.New("the archive has this file twice")
		case m.size != anySize && m.size != header.Size:
			return true, fmt.Errorf("it has %d bytes, and the index calls for %d", header.Size, m.size)
		}
		m.found = true
		if err := m.read(content); err != nil {
			return true, err
		}
		// The rest of the archive is unpacked meanwhile.
		failed = r.proceed(false)
		return failed != nil, nil
	})
	if err := cmp.Or(err, failed); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(r.expected)) {
		if m := r.expected[name]; m.required && !m.found {
			return r.fault(name, errors.New("the index calls for this file, and the archive lacks it"))
		}
	}
	return r.proceed(true)
}

// walk calls visit for each file in turn, until it says to stop, and gives its error a place.
func (r *reader) walk(visit func(name string, header *tar.Header, content io.Reader) (stop bool, err error)) error {
	unpacked, err := r.raw.Unpack()
	if err != nil {
		return err
	}
	// Unpacking takes as long as decoding, so it gets a goroutine of its own. Some files are slower to unpack and
	// others to decode, so it may get some megabytes ahead.
	ahead, err := readahead.NewReaderSize(unpacked, 32, min(256<<10, len(r.raw.Data)/2+512))
	if err != nil {
		return err
	}
	defer func() { _ = ahead.Close() }() // it only stops the goroutine
	stream := &io.LimitedReader{R: ahead, N: maxUnpacked}
	archive := tar.NewReader(stream)
	var promised int64 // by the headers, which lets a large archive be refused before it is unpacked
	for first := true; ; first = false {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			// The checksum of a compressed archive comes at its very end.
			if _, err = io.Copy(io.Discard, stream); err == nil && stream.N > 0 {
				return nil
			}
		}
		switch {
		case stream.N <= 0:
			return fmt.Errorf("%s: %w", r.raw.Name, errUnpacked)
		case first && errors.Is(err, tar.ErrHeader):
			return fmt.Errorf("%s is no UMB archive, since it is no tar file", r.raw.Name)
		case err != nil:
			return source.Unreadable(r.raw.Name, err)
		case header.Typeflag == tar.TypeDir:
			continue
		}
		name := strings.TrimPrefix(path.Clean("/"+header.Name), "/")
		if header.Size > maxUnpacked-promised {
			return r.fault(name, errUnpacked)
		}
		promised += header.Size
		stop, err := visit(name, header, archive)
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the archive is cut short in this file")
		}
		if err != nil {
			return r.fault(name, err)
		} else if stop {
			return nil
		}
	}
}
