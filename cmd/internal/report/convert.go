package report

type convertedJSON struct {
	Version  int      `json:"version"`
	Format   string   `json:"format"`
	Files    []string `json:"files"`
	States   int      `json:"states"`
	Warnings []string `json:"warnings"`
}

// Converted returns the line of JSON on a model that has been written, with warnings of what its files do not keep.
func Converted(format string, files []string, states int, warnings []string) string {
	return jsonLine(convertedJSON{jsonVersion, format, files, states, append([]string{}, warnings...)})
}
