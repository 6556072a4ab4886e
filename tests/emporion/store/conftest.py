import tarfile

import pytest

from emporion.store import schema
from tools.store_fixture import FIXTURES


@pytest.fixture
def unpack(tmp_path):
    """A fixture's `crashed` or `stopped` venue, by default in today's format."""

    def unpack(which, name=f"format-{schema.FORMAT}-edition-{schema.EDITION}.tar.xz"):
        with tarfile.open(FIXTURES / name) as archive:
            archive.extractall(tmp_path, filter="data")
        return tmp_path / which

    return unpack
