package command

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestBatchIsAllOrNone(t *testing.T) {
	for _, lastMoveFails := range []bool{false, true} {
		dir, r := t.TempDir(), &Run{console: &console{}, drafts: &drafts{}, uses: &uses{}}
		must := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		before := map[string]string{"replaced": "old", "removed": "old", "last": "old"}
		for name, text := range before {
			must(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
		}
		b := r.NewBatch()
		b.Remove(filepath.Join(dir, "removed"))
		for _, name := range []string{"replaced", "added", "last"} {
			must(b.Write(filepath.Join(dir, name), func(w io.Writer) error {
				_, err := io.WriteString(w, "new")
				return err
			}))
		}
		want := map[string]string{"replaced": "new", "added": "new", "last": "new"}
		if lastMoveFails {
			must(os.Remove(b.arriving[2].from))
			want = before
		}
		if err := b.Commit(); (err != nil) != lastMoveFails {
			t.Errorf("Commit returned %v", err)
		}
		r.drafts.discard()

		entries, err := os.ReadDir(dir)
		must(err)
		got := map[string]string{}
		for _, entry := range entries {
			text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			must(err)
			got[entry.Name()] = string(text)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
}
