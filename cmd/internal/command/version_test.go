package command

import (
	"runtime/debug"
	"testing"
)

func TestVersionTakesTheBestSource(t *testing.T) {
	const hash = "0123456789abcdef0123456789abcdef01234567"
	built := func(version, revision, modified string) stamp {
		return recordedByGo(&debug.BuildInfo{
			Main: debug.Module{Version: version},
			Settings: []debug.BuildSetting{
				{Key: "vcs.revision", Value: revision}, {Key: "vcs.modified", Value: modified},
			},
		})
	}
	for want, s := range map[string]stamp{
		"v1.2.0 (commit 0123456789ab)":                built("v1.2.0", hash, "false"),
		"v1.2.0+dirty (commit 0123456789ab-modified)": built("v1.2.0+dirty", hash, "true"),
		"2.0.0 (commit fedcba)":                       stamp{"2.0.0", "fedcba"}.or(built("v1.2.0", hash, "false")),
		"v0.0.0-devel (commit 0123456789ab)":          built("(devel)", "", "").or(archived(hash)),
		"v0.0.0-devel (commit unknown)":               built("(devel)", "", "").or(archived("$" + "Format")),
	} {
		if got := s.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
