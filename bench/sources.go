//go:build linux

package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
)

// A source is a public collection of models. A question names one as FOLDER/FILE, wherever that really is.
type source struct {
	folder, flag, repository string
	files                    []string // as the repository has them
}

var (
	suite = &source{"benchmarks", "prism-benchmarks", "github.com/prismmodelchecker/prism-benchmarks", []string{
		"models/dtmcs/nand/nand.pm",
		"models/mdps/consensus/coin2.nm", "models/mdps/consensus/coin4.nm",
		"models/mdps/csma/csma2_4.nm", "models/mdps/csma/csma3_2.nm",
		"models/mdps/csma/csma3_4.nm", "models/mdps/csma/csma4_6.nm",
		"models/mdps/wlan/wlan0.nm", "models/mdps/wlan/wlan2.nm", "models/mdps/wlan/wlan4.nm",
		"models/mdps/wlan/wlan5.nm", "models/mdps/wlan/wlan6.nm",
		"models/mdps/zeroconf/zeroconf.nm",
	}}
	tables = &source{"tables", "dra-q-la", "github.com/MonkieDein/DRA-Q-LA", []string{
		"experiment/domain/csv/inventory1.csv", "experiment/domain/csv/machine.csv",
		"experiment/domain/csv/riverswim.csv",
	}}
	qvbs = &source{"qvbs", "qvbs", "github.com/ahartmanns/qcomp", janiFiles()}

	sources = []*source{suite, tables, qvbs}
)

// ownModels is what a question calls models/. It is relative to the repository's root.
const ownModels = "cmd/prism2cat/testdata/known/models"

// locations say where the sources are.
type locations struct {
	clones map[*source]*string // each is empty unless its flag is given
	cases  *string             // has the folder of each other source
}

func locationFlags(flags *flag.FlagSet) locations {
	l := locations{clones: map[*source]*string{}}
	for _, s := range sources {
		l.clones[s] = flags.String(s.flag, "", "the `directory` of a clone of "+s.repository)
	}
	l.cases = flags.String("cases", "../shared/cases",
		"the `directory` with benchmarks/, tables/ and qvbs/, for the models whose clone is not given")
	return l
}

func (l locations) path(s *source, file string) string {
	if clone := *l.clones[s]; clone != "" {
		return filepath.Join(clone, file)
	}
	return filepath.Join(*l.cases, s.folder, filepath.Base(file))
}

// lack names the first file of these sources that is not there, and how to get it.
func (l locations) lack(needed []*source) error {
	for _, s := range needed {
		for _, file := range s.files {
			path := l.path(s, file)
			if _, err := os.Stat(path); err != nil {
				return fmt.Errorf("lacks %s; clone %s, and give its folder with -%s", path, s.repository, s.flag)
			}
		}
	}
	return nil
}

// link fills a new directory with links, so that every model has the name that the questions use.
func (l locations) link(dir string) error {
	targets := map[string]string{"models": ownModels}
	for _, s := range sources {
		if err := os.MkdirAll(filepath.Join(dir, s.folder), 0o755); err != nil {
			return err
		}
		for _, file := range s.files {
			targets[filepath.Join(s.folder, filepath.Base(file))] = l.path(s, file)
		}
	}
	for name, target := range targets {
		absolute, err := filepath.Abs(target)
		if err != nil {
			return err
		}
		if err := os.Symlink(absolute, filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}
