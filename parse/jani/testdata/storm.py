"""Print the states, choices and transitions that Storm finds in each JANI file."""

import sys

import stormpy

for path in sys.argv[1:]:
    model = stormpy.build_model[stormpy.Rational](stormpy.parse_jani_model(path)[0])
    print("size", model.nr_states, model.nr_choices, model.nr_transitions)
