"""The tutorial's commands, run in order as a reader would, print what the page shows."""

import re
import shlex
import subprocess
from pathlib import Path

from tests.support.cli import emporion
from tests.support.project import ENVIRONMENT

PAGE = (Path(__file__).parents[2] / "docs/start/tutorial.md").read_text()
ADDRESS = "127.0.0.1:9878"
DIFFERS_EACH_RUN = re.compile(r"\b[0-9a-f]{6}(?=-[bs]1\b)|\(\d+\.\ds\)")  # id prefixes, durations


def save_files(page, folder):
    for name, content in re.findall(r"Save this as `(.+?)`.*?```\w+\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(content)


def steps(page):
    """Each command's words, and the output that is shown under it."""
    transcript = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    found = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", transcript, re.MULTILINE)
    return [(shlex.split(command), output) for command, output in found]


def follow(commands, monkeypatch):
    for (program, *words), shown in commands:
        if program == "export":
            monkeypatch.setenv(*words[0].split("="))
            continue
        assert program == "emporion"
        done = emporion(*words)
        assert done.status == 0, f"{words}\n{done.out}{done.err}"
        assert DIFFERS_EACH_RUN.sub("", done.out) == DIFFERS_EACH_RUN.sub("", shown), words


def test_every_command_prints_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files(PAGE.replace(ADDRESS, "127.0.0.1:0"), tmp_path)
    serve, _ = steps(PAGE)[0]

    with subprocess.Popen(serve, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as venue:
        try:
            ready = venue.stdout.readline()
            assert ready.startswith("listening on 127.0.0.1:")
            page = PAGE.replace(ADDRESS, ready.split()[-1])
            save_files(page, tmp_path)
            (_, shown), *rest = steps(page)

            assert ready == shown
            assert len(rest) == page.count("\n$ ") - 1
            follow(rest, monkeypatch)
        finally:
            venue.terminate()

    assert venue.returncode == 0
