import warnings

import pytest

import gibbsmith as gs


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    """Save text or bytes, and return the path."""
    folder = tmp_path_factory.mktemp("tables")

    def save(content, name="table.csv", encoding="utf-8"):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture(scope="session")
def read_text(write):
    """The data sets in a text. A warning that the test does not expect fails it."""

    def read(content, warns=None, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            sets = gs.read(write(content), **options)
        messages = "\n".join(str(warning.message) for warning in caught)
        assert warns in messages if warns else not messages, messages
        return sets

    return read
