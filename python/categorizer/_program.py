"""Where the installer put prism2cat."""

import functools
import os
import shutil
from pathlib import Path

from ._errors import Error


@functools.cache
def find_program() -> str:
    """Return the path of the prism2cat that came with this package, or else of the one on the PATH."""
    import importlib.metadata  # slow to import, and a player has no need of it

    name = "prism2cat.exe" if os.name == "nt" else "prism2cat"
    site = Path(__file__).parent.parent
    # The installer's record is right for a virtual environment, --user and --prefix. pip's --target moves the scripts.
    places = [site / "bin" / name]
    for distribution in importlib.metadata.distributions(name="categorizer"):
        places += [Path(file.locate()) for file in distribution.files or () if file.name == name]
    found = next((str(place) for place in places if place.is_file()), None) or shutil.which(name)
    if found is None:
        raise Error("cannot find the program prism2cat, which is part of this package; install the package again")
    return found
