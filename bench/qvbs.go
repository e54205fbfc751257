//go:build linux

package main

import (
	"path"
	"slices"
	"strings"
)

// An instance is a JANI file of the Quantitative Verification Benchmark Set (Hartmanns, Klauck, Parker, Quatmann
// and Ruijters, TACAS 2019), with values for its constants, and the names of properties that have a published result.
type instance struct{ file, constants, properties string }

// instances has the questions whose published results the commands are tested on. None was chosen for our times.
// The files are under benchmarks/ in the set's repository.
var instances = []instance{
	{"dtmc/brp/brp.jani", "N=16,MAX=2", "p1 p2 p4"},
	{"dtmc/brp/brp.jani", "N=64,MAX=5", "p1 p2 p4"},
	{"dtmc/coupon/coupon.5-2.jani", "B=5", "collect_all exp_draws collect_all_bounded"},
	{"dtmc/coupon/coupon.7-3.jani", "B=5", "collect_all exp_draws collect_all_bounded"},
	{"dtmc/haddad-monmege/haddad-monmege.jani", "N=20,p=0.7", "target exp_steps"},
	{"dtmc/haddad-monmege/haddad-monmege.jani", "N=300,p=0.7", "target exp_steps"},
	{"dtmc/herman/herman.3.jani", "", "steps"},
	{"dtmc/herman/herman.11.jani", "", "steps"},
	{"mdp/beb/beb.3-4.jani", "N=3", "LineSeized GaveUp"},
	{"mdp/cdrive/cdrive.2.jani", "", "goal"},
	{"mdp/cdrive/cdrive.10.jani", "", "goal"},
	{"mdp/consensus/consensus.2.jani", "K=2", "c1 c2 disagree steps_max steps_min"},
	{"mdp/consensus/consensus.4.jani", "K=4", "c1 c2 disagree steps_max steps_min"},
	{"mdp/csma/csma.2-2.jani", "", "all_before_max all_before_min some_before time_max time_min"},
	{"mdp/csma/csma.2-6.jani", "", "all_before_max all_before_min some_before time_max time_min"},
	{"mdp/eajs/eajs.2.jani", "energy_capacity=100,B=5", "ExpUtil ProbUtil"},
	{"mdp/eajs/eajs.3.jani", "energy_capacity=150,B=7", "ExpUtil ProbUtil"},
	{"mdp/echoring/echoring.jani", "ITERATIONS=2",
		"MinFailed MinOffline1 MaxOffline1 MinOffline2 MaxOffline2 MinOffline3 MaxOffline3"},
	{"mdp/firewire/firewire.false.jani", "delay=3,deadline=200", "elected time_max time_min time_sending deadline"},
	{"mdp/firewire/firewire.false.jani", "delay=36,deadline=800", "elected time_max time_min time_sending deadline"},
	{"mdp/resource-gathering/resource-gathering.jani", "B=200,GOLD_TO_COLLECT=15,GEM_TO_COLLECT=15",
		"expgold expsteps prgoldgem"},
	{"mdp/resource-gathering/resource-gathering.jani", "B=400,GOLD_TO_COLLECT=30,GEM_TO_COLLECT=30",
		"expgold expsteps prgoldgem"},
	{"mdp/tireworld/tireworld.17.jani", "", "goal"},
	{"mdp/tireworld/tireworld.25.jani", "", "goal"},
	{"mdp/wlan/wlan.0.jani", "COL=0", "collisions cost_max cost_min num_collisions sent time_max time_min"},
	{"mdp/wlan/wlan.4.jani", "COL=0", "collisions cost_max cost_min num_collisions sent time_max time_min"},
}

// A publishedQuestion is one property of an instance. Its file is relative to the folder of the models.
type publishedQuestion struct{ file, constants, name string }

func publishedQuestions() (questions []publishedQuestion) {
	for _, i := range instances {
		file := path.Join(qvbs.folder, path.Base(i.file))
		for name := range strings.FieldsSeq(i.properties) {
			questions = append(questions, publishedQuestion{file, i.constants, name})
		}
	}
	return questions
}

// words are our command for the question.
func (q publishedQuestion) words() []string {
	words := []string{"prism2cat", "check", q.file}
	if q.constants != "" {
		words = append(words, "--const", q.constants)
	}
	return append(words, "--name", q.name, "--json")
}

func janiFiles() (files []string) {
	for _, i := range instances {
		files = append(files, path.Join("benchmarks", i.file))
	}
	return slices.Compact(files)
}
