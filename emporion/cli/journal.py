"""Commands for a journal on NATS JetStream."""

from contextlib import closing
from importlib.util import find_spec
from typing import Annotated

import typer

from emporion.cli.options import DEFAULT_DATA, Data
from emporion.errors import BadInput, Failure
from emporion.store.jetstream.url import JournalUrl, read_url

app = typer.Typer()
_commands = typer.Typer(help="Look after a journal on NATS JetStream.", no_args_is_help=True)
app.add_typer(_commands, name="journal")

_Url = Annotated[str, typer.Argument(metavar="nats://HOST:PORT/NAME", envvar="EMPORION_JOURNAL")]


def journal_url(text: str) -> JournalUrl:
    try:
        url = read_url(text)
    except ValueError as error:
        raise BadInput(f"the journal's address: {error}") from None
    if find_spec("nats") is None:
        raise Failure("a journal on JetStream needs the nats extra: pip install 'emporion[nats]'")
    return url


@_commands.command()
def status(journal: _Url) -> None:
    """Show who holds the lease, the stream's copies and the snapshots."""
    url = journal_url(journal)
    from emporion.store.jetstream.cluster import Cluster
    from emporion.store.jetstream.images import images
    from emporion.store.jetstream.lease import Lease

    with closing(Cluster(url, one_off=True)) as cluster:
        info = cluster.call(cluster.info())
        print(f"lease: {cluster.call(Lease(cluster).holder())}")
        state, group = info.state, info.cluster
        print(f"messages: {state.messages}, up to {state.last_seq}, in {state.bytes} bytes")
        current = 1 + sum(bool(each.current) for each in (group and group.replicas) or ())
        print(f"copies: {current} of {cluster.replicas} are current")
        for image in cluster.call(images(cluster)):
            print(f"snapshot: batch {image.batch}, {image.size} bytes")


@_commands.command()
def snapshot(journal: _Url, data: Data = DEFAULT_DATA) -> None:
    """Store a snapshot of a server's data folder now, and trim the stream."""
    url = journal_url(journal)
    from emporion.store.jetstream.cluster import Cluster
    from emporion.store.jetstream.images import upload

    with closing(Cluster(url, one_off=True)) as cluster:
        image = upload(cluster, data)
    print(f"stored a snapshot of batch {image.batch}, {image.size} bytes")
