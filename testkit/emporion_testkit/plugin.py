"""The pytest plugin. It imports the rest of the kit only when a test asks for a venue."""

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import pytest

from emporion_testkit.errors import Failure

if TYPE_CHECKING:
    from emporion_testkit.private import PrivateVenue

_RUNNING: Final = pytest.StashKey[list["PrivateVenue"]]()
_LOG_LINES: Final = 200


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("emporion_venue", "The venue file of Emporion's fixtures, from the root folder.")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "emporion(path=None, settings=''): the venue of the `emporion` fixture"
    )


@pytest.fixture
def start_emporion(request: pytest.FixtureRequest) -> Iterator[Callable[..., "PrivateVenue"]]:
    """Call it with a venue file's `path`, or `settings`, to start a venue for this test."""
    from emporion_testkit.private import PrivateVenue

    running = request.node.stash[_RUNNING] = []
    with ExitStack() as stack:

        def start(
            path: Path | str | None = None, settings: Mapping[str, Any] | str = ""
        ) -> PrivateVenue:
            path = path or request.config.getini("emporion_venue")
            venue = PrivateVenue(request.config.rootpath / path if path else None, settings)
            running.append(stack.enter_context(venue))
            return venue

        yield start
        running.clear()


@pytest.fixture
def emporion(
    request: pytest.FixtureRequest, start_emporion: Callable[..., "PrivateVenue"]
) -> "PrivateVenue":
    """A venue of this test's own, on a free port. Set it up with `@pytest.mark.emporion`."""
    mark = request.node.get_closest_marker("emporion") or pytest.mark.emporion.mark
    try:
        return start_emporion(*mark.args, **mark.kwargs)
    except Failure as failure:
        raise pytest.fail.Exception(f"emporion: {failure}", pytrace=False) from None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed:
        for venue in item.stash.get(_RUNNING, []):
            last = "\n".join(venue.log.splitlines()[-_LOG_LINES:])
            report.sections.append((f"Emporion log of {venue.address}", last))
    return report
