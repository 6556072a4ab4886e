"""What a day's orders do to memory and to a restart, when the book itself stays level."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from statistics import median
from time import perf_counter
from typing import Final

from emporion.flow.load.generator import level_flow
from tools.benchmark.measure import Row, Scale, note
from tools.benchmark.servers import QUOTED, RESTING, Emporion, drive, emporion

_SAMPLES: Final = 40
_MOST_GROWTH: Final = 1.1
_MOST_SLOWDOWN: Final = 2


def memory(scale: Scale) -> list[Row]:
    return [_run(scale)[0]]


def restart(scale: Scale) -> list[Row]:
    return [_run(scale)[1]]


@cache
def _run(scale: Scale) -> tuple[Row, Row]:
    count, resting = scale.of(2_000_000, 20_000), scale.of(RESTING, 500)
    sizes: list[int] = []
    with emporion() as long, emporion() as short:

        def sampled(orders: Iterator[str]) -> Iterator[str]:
            while True:
                sizes.append(long.resident_bytes())
                yield from islice(orders, count // _SAMPLES)

        drive(long.logins, sampled(level_flow(QUOTED, resting)), count)
        drive(short.logins, level_flow(QUOTED, resting), count // 10)
        note(f"resident MB: {' '.join(f'{size / 1e6:.0f}' for size in sizes)}")
        for venue in (long, short):  # the same backlog to replay, wherever its last snapshot fell
            venue.terminate()
            venue.listen()
            drive(venue.logins, level_flow(QUOTED, 0), scale.of(25_000, 500))
        rounds = [(_restart(long), _restart(short)) for _ in range(scale.of(3, 1))]
    return _memory_row(count, sizes), _restart_row(count, rounds)


def _restart(venue: Emporion) -> float:
    """From `kill -9` to the first acknowledged order."""
    venue.kill()
    began = perf_counter()
    venue.listen()
    drive(venue.logins, level_flow(QUOTED, 0), 1)
    return perf_counter() - began


def _memory_row(count: int, sizes: list[int]) -> Row:
    tenth = _SAMPLES // 10
    early, late = median(sizes[tenth : 2 * tenth]), median(sizes[-tenth:])
    return Row(
        f"Memory over {count:,} orders",
        f"Levels off: the last tenth at most {_MOST_GROWTH} times the second",
        f"{late / early:.2f} times ({late / 1e6:.0f} MB against {early / 1e6:.0f} MB)",
        late / early <= _MOST_GROWTH,
    )


def _restart_row(count: int, rounds: list[tuple[float, float]]) -> Row:
    ratio = median(long / short for long, short in rounds)
    long, short = map(median, zip(*rounds, strict=True))
    return Row(
        f"Restart after {count:,} orders against {count // 10:,}",
        "At most twice as long",
        f"{ratio:.2f} times ({long:.2f} s against {short:.2f} s)",
        ratio <= _MOST_SLOWDOWN,
    )
