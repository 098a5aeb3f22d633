import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

SHARED = Path(__file__).resolve().parents[2] / "shared"

# The tests run one process per core, so threads inside them would only contend.
os.environ.setdefault("OMP_NUM_THREADS", "1")
threadpool_limits(1)


@pytest.fixture(scope="session")
def shared():
    """The folder of public test files beside the checkout, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the public test files are not beside the checkout")
    return SHARED
