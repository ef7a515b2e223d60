import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's files, which is not part of this repository."""
    folder = Path(os.environ.get("WRSN_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no real data in {folder}; set WRSN_TEST_DATA")
    return folder
