package command

import (
	"strings"

	"github.com/urfave/cli/v2"
)

// completeFlag ends the words before the cursor when a shell asks what may
// follow them. The name is urfave/cli's, so its scripts work too.
const completeFlag = "generate-bash-completion"

// Where the program offers nothing that fits, each script falls back on file names.
var completionScripts = map[string]string{
	"bash": `# In ~/.bashrc: eval "$(PROGRAM --completion bash)"
_PROGRAM() {
	local word=${COMP_WORDS[COMP_CWORD]} offers
	offers=$("${COMP_WORDS[@]:0:COMP_CWORD}" --generate-bash-completion 2>/dev/null)
	[[ $word == -* ]] || offers=$(grep -v '^-' <<<"$offers")
	COMPREPLY=($(compgen -W "$offers" -- "$word"))
}
complete -o default -F _PROGRAM PROGRAM
`,
	"zsh": `# In ~/.zshrc, after compinit: eval "$(PROGRAM --completion zsh)"
_PROGRAM() {
	local -a offers
	offers=(${(f)"$(${words[1,CURRENT-1]} --generate-bash-completion 2>/dev/null)"})
	[[ $PREFIX == -* ]] || offers=(${offers:#-*})
	compadd -a offers || _files
}
compdef _PROGRAM PROGRAM
`,
	"fish": `# PROGRAM --completion fish > ~/.config/fish/completions/PROGRAM.fish
function __PROGRAM_offers
	set -l words (commandline -opc)
	set -l offers ($words --generate-bash-completion 2>/dev/null)
	if string match -q -- '-*' (commandline -ct)
		string match -- '-*' $offers
	else
		string match -v -- '-*' $offers
	end
end
complete -c PROGRAM -a '(__PROGRAM_offers)'
`,
}

// candidates returns the commands and flags that may come next, one to a line.
func candidates(app *cli.App, line commandLine) string {
	if n := len(line.flags); n > 1 {
		if last := line.flags[n-2]; !last.hasValue && takesValue(lookup(allFlags(app, line.command), last.name)) {
			return ""
		}
	}
	var words []string
	if line.command == nil && line.files == nil {
		for _, c := range app.Commands {
			words = append(words, c.Name)
		}
	}
	for _, f := range allFlags(app, line.command) {
		words = append(words, dashed(f.Names()[0]))
	}
	return strings.Join(words, "\n") + "\n"
}
