"""A command's rights come from its caller, whichever way the command arrives."""

from contextlib import closing

import pytest

from emporion.admin.caller import Caller
from emporion.admin.commands.catalogue import DECLARED
from emporion.config.venue_file import load_venue
from emporion.engine.committer import Committer
from emporion.engine.engine import Engine
from emporion.server.pipeline import Pipeline
from emporion.store.sqlite import SqliteJournal
from exchange.base.refusal import Refusal
from exchange.core import Exchange
from gateway.session.address import Address
from gateway.session.settings import Role
from tests.support.cli import write_venue


@pytest.fixture
async def run(tmp_path):
    """Gives a line straight to the handler of a venue in this process, past every check in FIX."""
    file = load_venue(write_venue(tmp_path))
    with (
        closing(SqliteJournal(tmp_path, sync=False)) as journal,
        closing(Committer(journal)) as committer,
    ):
        engine = Engine(Exchange(), committer, journal.records)
        pipeline = Pipeline(file, engine, Address("127.0.0.1", 0))

        def run(role, member, line):
            caller = Caller(pipeline.controls, "SOMEONE", role, member)
            return pipeline.admin.run(caller, line.split(), line)

        yield run
        pipeline.finish()
        pipeline.acceptor.set_sessions({}, ())  # frees QuickFIX's sessions for the next test


@pytest.mark.parametrize(
    ("role", "member"),
    [(Role.TRADER, "M1"), (Role.DROP_COPY, "M1"), (Role.CLEARING, "M1"), (Role.CLEARING, "")],
)
async def test_only_an_operator_may_run_an_operators_command(run, role, member):
    for line in ("halt AAA", "limit M1 5", "cut-off M2", "status AAA", "sessions"):
        with pytest.raises(Refusal, match=f"there is no command {line.split()[0]}"):
            run(role, member, line)

    assert run(Role.OPERATOR, "", "status AAA").startswith("AAA is continuous")
    run(Role.OPERATOR, "", "halt AAA")
    assert run(Role.OPERATOR, "", "status AAA").startswith("AAA is halted")


async def test_a_trader_may_run_no_command_at_all(run):
    for name in DECLARED:
        with pytest.raises(Refusal, match=f"there is no command {name}"):
            run(Role.TRADER, "M1", name)
