package solver

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

// On arm64 the compiler fuses a product with a sum unless the product is converted to float64.
// That rounds once where other machines round twice, and their results would differ.
func TestNoOperationsAreFused(t *testing.T) {
	run := func(args ...string) string {
		cmd := exec.Command(testenv.Need(t, "go"), args...)
		cmd.Env = append(os.Environ(), "GOARCH=arm64")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %.2000s", err, out)
		}
		return string(out)
	}
	ours := strings.Fields(run("list", "-deps", "-f", "{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}", "."))
	listing := run(append([]string{"build", "-gcflags=-S"}, ours...)...)
	if !strings.Contains(listing, "FMULD") {
		t.Fatal("the listing has no product of floats at all")
	}
	for _, fused := range regexp.MustCompile(`\((\S+\.go:\d+)\)\s+FN?M(ADD|SUB)D`).FindAllStringSubmatch(listing, -1) {
		t.Errorf("%s: wrap the product in float64()", fused[1])
	}
}
