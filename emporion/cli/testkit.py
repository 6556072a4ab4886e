"""The hidden command that the test kit runs."""

import typer

app = typer.Typer()


@app.command(hidden=True)
def testkit() -> None:
    """Run private venues for the test kit."""
    from emporion.flow.private.launcher import run_launcher

    run_launcher()
