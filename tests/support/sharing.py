"""A pytest plugin, loaded by `make test`: how pytest-xdist shares the tests among its workers.

Tests that share the built book, the browser or a file's fixtures go to one worker, so that each
is set up once. The book goes first, as the longest. While its kernels can use every idle moment,
the other workers take the tests that mostly wait. By the browser's turn the book has had Numba
compile the engine, so that is done once. Short files fill the gaps at the end.
"""

import pytest

FIXTURES = ("book", "browser")
FIRST = (
    "book",
    "tests/cli/test_cluster.py",
    "tests/cli/test_stopping.py",
    "tests/presentation/test_report.py",
    "tests/presentation/test_lab.py",
    "tests/test_parallel.py",
    "browser",
    "tests/test_manual.py",
)


def group_of(item):
    costly = [name for name in FIXTURES if name in getattr(item, "fixturenames", ())]
    if costly:
        return costly[0]
    # A test with this mark may ask for the fixture as it runs.
    return "book" if item.get_closest_marker("book") else item.nodeid.partition("::")[0]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    turns = {name: turn for turn, name in enumerate(FIRST)}
    items.sort(key=lambda item: turns.get(group_of(item), len(turns)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group_of(item)))
