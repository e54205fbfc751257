package convert

import (
	"archive/tar"
	"io"

	"github.com/klauspost/compress/gzip"
)

// Gzipped returns the function that writes a file compressed.
func Gzipped(write func(io.Writer) error) func(io.Writer) error {
	return func(out io.Writer) error {
		packed := gzip.NewWriter(out)
		if err := write(packed); err != nil {
			return err
		}
		return packed.Close()
	}
}

// Archived returns the function that writes a file as the only one in a tar archive.
// The size comes first there, so it calls write twice, which spares the memory for the whole file.
func Archived(name string, write func(io.Writer) error) func(io.Writer) error {
	return func(out io.Writer) error {
		var size counter
		if err := write(&size); err != nil {
			return err
		}
		files := tar.NewWriter(out)
		if err := files.WriteHeader(&tar.Header{Name: name, Size: int64(size), Mode: 0o644}); err != nil {
			return err
		}
		if err := write(files); err != nil {
			return err
		}
		return files.Close()
	}
}

// A counter counts the bytes that are written to it.
type counter int64

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}
