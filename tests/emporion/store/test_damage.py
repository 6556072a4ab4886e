import asyncio
import shutil
import sqlite3
from contextlib import closing

import pytest

from emporion.errors import Failure
from emporion.store.records import reading
from emporion.store.replay import recover
from emporion_testkit import PrivateVenue
from tests.support.cli import emporion, refused_start
from tests.support.sizes import slow

RESIZE_ORDER = (
    "UPDATE journal SET commands = CAST(replace(CAST(commands AS TEXT), '777', '778') AS BLOB)"
)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """The same trade in two stores: one after kill -9, and one after a clean stop."""

    async def trade(venue):
        async with await venue.trader("M1") as m1, await venue.trader("M2") as m2:
            await m1.buy(777, "AAA", "10.00", ClOrdID="a")
            await m2.sell(50, "AAA", "10.00", ClOrdID="b")

    folder = tmp_path_factory.mktemp("stores")
    with PrivateVenue() as venue:
        asyncio.run(trade(venue))
        venue.kill()
        shutil.copytree(venue.folder, folder / "killed")
        venue.start()
        venue.stop()
        shutil.copytree(venue.folder, folder / "stopped")
    return folder


@pytest.fixture
def tampered(originals, tmp_path):
    def tamper(which, statement):
        shutil.copytree(originals / which, tmp_path, dirs_exist_ok=True)
        path = tmp_path / "data" / "emporion.db"
        with closing(sqlite3.connect(path)) as connection:
            connection.executescript(statement)
        return path

    return tamper


@pytest.mark.parametrize("which", ["killed", "stopped"])
def test_an_untouched_store_verifies(originals, which):
    status, out, _ = emporion("verify", "--data", originals / which / "data")

    assert status == 0
    assert out.endswith("2 orders, 1 trades\n")


@pytest.mark.parametrize(
    ("which", "statement", "cause"),
    [
        ("killed", RESIZE_ORDER, "gives a different result"),
        ("killed", "DELETE FROM journal WHERE batch = 2", "batch 2 is missing"),
        ("killed", "UPDATE journal SET commands = 7 WHERE batch = 2", "damaged"),
        ("killed", "UPDATE journal SET events = x'ff' WHERE batch = 2", "damaged"),
        ("killed", "DELETE FROM journal WHERE batch > 2", "the journal ends before"),
        ("killed", "DROP TABLE journal", "damaged"),
        (
            "killed",
            "DELETE FROM snapshots; UPDATE journal SET commands='[]', events='[]'",
            "set up",
        ),
        ("stopped", "UPDATE snapshots SET state = CAST(state || ' ' AS BLOB)", "checksum"),
        ("stopped", "DELETE FROM journal WHERE batch > 2", "the journal ends before"),
        ("stopped", "PRAGMA user_version = 99", "a newer release wrote this store"),
        ("stopped", "PRAGMA application_id = 1", "not an Emporion store"),
    ],
)
def test_damage_stops_both_recovery_and_verify(tampered, which, statement, cause):
    path = tampered(which, statement)
    before = path.read_bytes()

    with pytest.raises(Failure, match=cause), reading(path.parent) as records:
        recover(records)
    status, _, err = emporion("verify", "--data", path.parent)

    assert status == 1
    assert str(path) in err and cause in err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("which", "statement"),
    [("killed", RESIZE_ORDER), slow("stopped", "UPDATE snapshots SET crc = 1")],
)
def test_serve_refuses_a_damaged_store_and_leaves_it_unchanged(
    tampered, tmp_path, which, statement
):
    path = tampered(which, statement)
    before = path.read_bytes()

    status, out, err = refused_start(tmp_path)

    assert (status, out) == (1, "")
    assert f"error: {path}" in err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("which", "statement", "cause"),
    [
        ("stopped", RESIZE_ORDER, "gives a different result"),
        ("stopped", "UPDATE orders SET record = NULL", "the orders table differs"),
        ("stopped", "UPDATE trades SET quantity = 51", "the trades table differs"),
        ("stopped", "DELETE FROM obligations WHERE member = 'M1'", "the obligations table differs"),
    ],
)
def test_verify_also_checks_what_a_start_does_not_read(tampered, which, statement, cause):
    status, _, err = emporion("verify", "--data", tampered(which, statement).parent)

    assert status == 1
    assert cause in err


def test_a_file_that_is_no_database_is_refused(tmp_path):
    (tmp_path / "emporion.db").write_text("not a database " * 100)

    status, _, err = emporion("verify", "--data", tmp_path)

    assert status == 1
    assert "damaged and was left as it is" in err
