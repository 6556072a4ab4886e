import asyncio
from contextlib import closing
from random import Random

import pytest

from emporion.errors import Failure
from emporion.store.batch import Batch
from emporion.store.jetstream.stream import Fenced, Stream, encode_sealed, pack
from gateway.stored import Direction, Traffic
from tests.support.jetstream import LARGEST_PAYLOAD, Relay

NOISE = Random(1).randbytes(5 * LARGEST_PAYLOAD)  # it does not compress


def batch(number, frames=b""):
    traffic = [Traffic("M1", 1, Direction.OUT, 1, 1, frames)]
    return pack(encode_sealed(Batch(number, traffic=traffic)))


def read_all(cluster, stream=None):
    stream = stream or Stream(cluster, 0)
    batches = iter(lambda: cluster.call(stream.read()), None)
    return [(each.number, each.traffic[0].frames) for each in batches]


def test_a_batch_five_times_the_message_limit_is_read_back_whole(connect, url):
    cluster = connect(url)
    writer = Stream(cluster, 0)

    cluster.call(writer.append(batch(1, NOISE)))
    cluster.call(writer.append(batch(2)))

    assert read_all(cluster) == [(1, NOISE), (2, b"")]


def test_a_batch_whose_writer_died_part_way_is_dropped(connect, url):
    cluster = connect(url)
    heir, follower = Stream(cluster, 0), Stream(cluster, 0)
    cluster.call(Stream(cluster, 0)._publish(batch(1, NOISE)[:100], "1/11"))
    assert read_all(cluster, heir) == read_all(cluster, follower) == []

    cluster.call(heir.take_over())
    cluster.call(heir.append(batch(1, NOISE[::-1])))

    assert read_all(cluster, follower) == read_all(cluster) == [(1, NOISE[::-1])]


def test_a_fenced_writer_can_never_append(connect, url):
    cluster = connect(url)
    old, new = Stream(cluster, 0), Stream(cluster, 0)
    cluster.call(old.append(batch(1)))
    with pytest.raises(Fenced):  # it has not read all that was acknowledged
        cluster.call(new.take_over())
    read_all(cluster, new)
    cluster.call(new.take_over())

    for number in (2, 3):
        with pytest.raises(Fenced, match="another server has taken over"):
            cluster.call(old.append(batch(2, b"old")))
        cluster.call(new.append(batch(number, b"new")))
    assert read_all(cluster) == [(1, b""), (2, b"new"), (3, b"new")]

    cluster.call(cluster.js.purge_stream(cluster.stream))
    with pytest.raises(Fenced):
        cluster.call(old.append(batch(2, b"old")))


@pytest.mark.parametrize("id_remembered", [120, 0.1], ids=["at once", "after its id is forgotten"])
async def test_a_publish_that_timed_out_but_landed_counts_once(connect, port, url, id_remembered):
    direct = connect(url)
    config = direct.call(direct.info()).config
    direct.call(direct.js.update_stream(config.evolve(duplicate_window=id_remembered)))
    with closing(Relay(port)) as relay:
        cluster = connect(f"nats://127.0.0.1:{relay.port}/V")
        writer, relay.deaf = Stream(cluster, 0), True
        appending = asyncio.create_task(cluster.ask(writer.append(batch(1))))
        async with asyncio.timeout(30):
            while relay.sent.count(b"Emporion-Part") < 2:
                await asyncio.sleep(0.01)
        assert read_all(direct) == [(1, b"")]
        assert not appending.done()

        relay.deaf = False
        await appending
        await cluster.ask(writer.append(batch(2)))

    assert read_all(direct) == [(1, b""), (2, b"")]


def test_a_stream_that_has_lost_batches_stops_readers_and_writers(connect, url):
    cluster = connect(url)
    ahead = Stream(cluster, 7)

    for work in (ahead.read(), ahead.append(batch(8))):
        with pytest.raises(Failure, match="the stream has lost batches"):
            cluster.call(work)
