"""An event loop whose time is imagined and whose connections are in memory, all from a seed."""

import asyncio
import selectors
from collections import deque
from collections.abc import Callable
from random import Random
from typing import Any, Final

_LONGEST_DELAY: Final = 0.004


class _Clock(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout: float | None = None) -> list[Any]:
        if timeout is None:
            raise RuntimeError("the simulation waits for something that cannot happen")
        self.now += timeout
        return []


class Network(asyncio.SelectorEventLoop):
    def __init__(self, random: Random) -> None:
        self._clock = _Clock()
        super().__init__(self._clock)
        self.random = random
        self.accept: Callable[[End], asyncio.Protocol] | None = None  # set while a venue listens

    def time(self) -> float:
        return self._clock.now

    async def create_connection(self, factory: Any, *_: Any, **__: Any) -> Any:  # type: ignore[override]
        if self.accept is None:
            raise ConnectionRefusedError("the venue is down")
        near, far = End(self), End(self)
        near.other, far.other = far, near
        near.protocol, far.protocol = factory(), self.accept(far)
        for end in (near, far):
            end.protocol.connection_made(end)
        return near, near.protocol


class End(asyncio.Transport):
    """Bytes reach the other end in order, late, and cut up anywhere."""

    other: "End"
    protocol: asyncio.Protocol

    def __init__(self, network: Network) -> None:
        super().__init__({"peername": ("127.0.0.1", 0)})
        self.before_write: Callable[[End, bytes], None] | None = None
        self._network = network
        self._closed = False
        self._on_the_way: deque[bytes] = deque()  # an empty piece is the end of the stream

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if self.before_write is not None and not self._closed:
            self.before_write(self, bytes(data))
        self.carry(bytes(data))

    def carry(self, data: bytes) -> None:
        if data and not self._closed:
            cut = self._network.random.randrange(4 * len(data))
            for piece in filter(None, (data[:cut], data[cut:])):
                self._send(piece)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._send(b"")
            self._network.call_soon(self.protocol.connection_lost, None)

    def abort(self) -> None:
        """Some of what is on its way may never arrive."""
        if not self._closed:
            for _ in range(self._network.random.randint(0, len(self._on_the_way))):
                self._on_the_way.pop()
            self.close()

    def is_closing(self) -> bool:
        return self._closed

    def get_write_buffer_size(self) -> int:
        return 0

    def set_write_buffer_limits(self, high: int | None = None, low: int | None = None) -> None:
        """Nothing is buffered at this end."""

    def pause_reading(self) -> None:
        """A run is too small for a flood to matter."""

    resume_reading = pause_reading

    def _send(self, piece: bytes) -> None:
        if not self._on_the_way:
            self._network.call_later(self._network.random.uniform(0, _LONGEST_DELAY), self._arrive)
        self._on_the_way.append(piece)

    def _arrive(self) -> None:
        waiting, other = self._on_the_way, self.other
        count = self._network.random.randint(1, 2 * len(waiting) + 1)
        pieces = [waiting.popleft() for _ in range(min(count, len(waiting)))]
        if waiting:
            self._network.call_later(self._network.random.uniform(0, _LONGEST_DELAY), self._arrive)
        if (data := b"".join(pieces)) and not other._closed:
            other.protocol.data_received(data)
        if b"" in pieces and not other._closed and not other.protocol.eof_received():
            other.close()
