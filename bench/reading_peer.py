"""Have Storm write or read a DRN or UMB file.

    reading_peer.py FILE MODEL CONSTANTS   writes FILE, with valuations and actions if its name says "valuations"
    reading_peer.py FILE                   reads it, and prints its states, seconds and peak memory as JSON

Neither figure counts Python's start-up or the import of stormpy.
"""

import json
import sys
import time
from pathlib import Path

import stormpy
from storm_peer import peak, read


def write(path: Path, source: str, constants: str) -> None:
    options = stormpy.BuilderOptions()
    options.set_build_all_labels()
    options.set_build_all_reward_models()
    if path.stem == "valuations":
        options.set_build_state_valuations()
        options.set_build_choice_labels()
    model = stormpy.build_model[float](read(source, constants), options=options)
    export = stormpy.io.export_to_umb if path.suffix == ".umb" else stormpy.io.export_to_drn
    export(model, path)


def measure(path: Path) -> None:
    build = stormpy.build_model_from_umb if path.suffix == ".umb" else stormpy.build_model_from_drn[float]
    idle, began = peak(), time.perf_counter()
    model = build(path)
    print(json.dumps({"value": str(model.nr_states), "seconds": time.perf_counter() - began, "bytes": peak() - idle}))


if __name__ == "__main__":
    if len(sys.argv) > 2:
        write(Path(sys.argv[1]), *sys.argv[2:])
    else:
        measure(Path(sys.argv[1]))
