package report

import "categorizer/automaton"

type exportJSON struct {
	Version int      `json:"version"`
	Target  string   `json:"target"`
	Method  string   `json:"method"`
	Files   []string `json:"files"`
	Command string   `json:"command"`
	*marginJSON
}

type marginJSON struct {
	Approximate bool   `json:"approximate"`
	Margin      string `json:"margin"`
	Bias        string `json:"bias"`
}

func marginOf(spec automaton.Spec) *marginJSON {
	if spec.Margin.Sign() == 0 {
		return nil
	}
	return &marginJSON{true, spec.Margin.String(), spec.Bias.String()}
}

// Export reports the files that were written for a target. Its text is the shell's command that checks them.
func Export(target, method string, files []string, check string, spec automaton.Spec) Report {
	j := exportJSON{jsonVersion, target, method, files, check, marginOf(spec)}
	return Report{Text: check + "\n", JSON: jsonLine(j)}
}
