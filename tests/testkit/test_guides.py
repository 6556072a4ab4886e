"""The examples in the testing guide and the scenario reference, run as a reader would run them."""

import re
from pathlib import Path

import pytest

import emporion_testkit
from tests.support.project import shell

DOCS = Path(__file__).parents[2] / "docs/members"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def save_files(page, folder):
    text = (DOCS / page).read_text()
    files = re.findall(r"Save this as `(.+?)`.*?```\w+\n(.*?)```", text, re.DOTALL)
    assert len(files) == len(blocks(page, "(?:python|scenario)"))
    for name, content in files:
        (folder / name).write_text(content)


@pytest.mark.parametrize("page", ["testing.md", "scenarios.md"])
@pytest.mark.slow
def test_every_command_of_the_page_succeeds(page, tmp_path):
    save_files(page, tmp_path)
    lines = "".join(blocks(page, "sh")).splitlines()

    assert lines
    for line in lines:
        done = shell(tmp_path, line)
        assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"


def test_a_failure_reads_as_the_reference_shows_it(tmp_path):
    save_files("scenarios.md", tmp_path)

    done = shell(tmp_path, "emporion run wrong.scenario")

    assert done.returncode == 1
    assert blocks("scenarios.md", "text")[0] in done.stdout


@pytest.mark.parametrize("name", emporion_testkit.__all__)
def test_each_public_name_exists_and_is_in_the_guide(name):
    assert getattr(emporion_testkit, name).__name__ == name
    assert f"`{name}`" in (DOCS / "testing.md").read_text()
