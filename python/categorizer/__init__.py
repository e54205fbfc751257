"""Solve Markov decision processes for risk, exactly or with proven bounds, and play the policies.

    env = gymnasium.make("FrozenLake-v1")
    result = categorizer.solve(env, gamma=0.99, cvar=0.25)
    player = result.policy.player()

The program prism2cat, which is installed with this package, finds every answer. To read the source, start at
_commands.py. It writes the model as a table (_models.py), turns keywords into flags (_flags.py), runs the program
(_process.py) and reads its JSON (_results.py). The only algorithm here is the player (_player.py).
"""

from ._commands import check, curve, evaluate, simulate, solve
from ._errors import Error, InputError, LimitError
from ._player import Player
from ._policy import Policy
from ._results import Bounds, Curve, Result, Simulation, Verdict

__all__ = [
    "Bounds",
    "Curve",
    "Error",
    "InputError",
    "LimitError",
    "Player",
    "Policy",
    "Result",
    "Simulation",
    "Verdict",
    "check",
    "curve",
    "evaluate",
    "simulate",
    "solve",
]

for _name in __all__:  # so that tracebacks, help() and pickles use the public name
    globals()[_name].__module__ = __name__
