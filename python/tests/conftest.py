import random
import subprocess

import fsspec.utils
import huff_compress
import pytest


@pytest.fixture(scope="session")
def table():
    """About 7 MB, which makes several blocks."""
    dice = random.Random(1)
    rows = (f"{n},{dice.choice(['red', 'grün', 'blue'])},{dice.randrange(10**6)}\n" for n in range(400_000))
    return ("id,colour,amount\n" + "".join(rows)).encode()


@pytest.fixture(scope="session")
def command():
    """Runs the huff on the PATH as a filter."""

    def run(data, *flags):
        return subprocess.run(["huff", *flags], input=data, stdout=subprocess.PIPE, check=True).stdout

    return run


@pytest.fixture
def registered():
    """Calls register_fsspec, and takes the suffix back afterwards."""
    huff_compress.register_fsspec()
    yield
    del fsspec.utils.compressions["huf"]
