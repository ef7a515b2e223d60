"""Fails unless each lower bound in pyproject.toml, but for the packages named, is the version that is installed.

Where a bound does not go with the others, uv takes a higher version without a word, and the bound goes untested.
"""

import importlib.metadata
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
faults = []
for requirement in map(Requirement, [*project["dependencies"], *project["optional-dependencies"]["cluster"]]):
    installed = Version(importlib.metadata.version(requirement.name)).public
    if requirement.name in sys.argv[1:]:
        print(f"Not tested: {requirement}, since {installed} is installed.")
    elif Version(installed) not in [Version(part.version) for part in requirement.specifier if part.operator == ">="]:
        faults.append(f"pyproject.toml says {requirement}, but the lowest that installs is {installed}")
sys.exit("\n".join(faults) or None)
