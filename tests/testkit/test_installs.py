"""Real installs into fresh environments, used from a project that owns our packages' names."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
OWNED = ("gateway", "exchange", "quickfix")
TESTS = """
import pytest
import exchange, gateway, quickfix

def test_unrelated():
    assert gateway.OWNER == exchange.OWNER == quickfix.OWNER == "the project"

@pytest.mark.asyncio
async def test_fixture(emporion):
    await (await emporion.trader("M1")).buy(100, "AAA", "10.00")
    await (await emporion.trader("M2")).sell(60, "AAA")
    assert [row["quantity"] for row in emporion.report("trades")] == [60]
"""
WAYS = ["python -m pytest", "rootdir conftest", "PYTHONPATH"]


def run(*command, cwd=ROOT, **variables):
    ours = ("PYTHON", "PYTEST", "EMPORION")
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
    done = subprocess.run(
        command, cwd=cwd, env=inherited | variables, capture_output=True, text=True, timeout=900
    )
    return done.returncode, done.stdout + done.stderr


def pip(bin_folder, *arguments):
    status, output = run(sys.executable, "-m", "pip", "--python", bin_folder / "python", *arguments)
    assert status == 0, output
    return output


def install(folder, requirement):
    venv.create(folder)
    pip(folder / "bin", "install", "--no-compile", "-c", ROOT / "constraints.txt", requirement)
    return folder / "bin"


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    return install(tmp_path_factory.mktemp("full"), f"{ROOT}[pytest]")


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    return install(tmp_path_factory.mktemp("kit"), ROOT / "testkit")


@pytest.fixture
def project(tmp_path):
    for name in OWNED:
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text('OWNER = "the project"')
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests/test_it.py").write_text(TESTS)
    return tmp_path


def run_tests(bin_folder, project, way="python -m pytest", **variables):
    """The environment is not activated, and by default PATH has no `emporion`."""
    variables = {"PATH": str(project)} | variables
    if way == "rootdir conftest":
        (project / "conftest.py").touch()
    elif way == "PYTHONPATH":
        variables["PYTHONPATH"] = str(project)
    program = ["python", "-m", "pytest"] if way == "python -m pytest" else ["pytest"]
    return run(bin_folder / program[0], *program[1:], cwd=project, **variables)[1]


@pytest.mark.parametrize("way", WAYS)
def test_the_full_install(full, project, way):
    assert " 2 passed" in run_tests(full, project, way)


@pytest.mark.parametrize("way", WAYS)
def test_the_kit_alone_with_the_command_on_path(kit, full, project, way):
    assert " 2 passed" in run_tests(kit, project, way, PATH=str(full))


def test_the_kit_alone_with_the_command_in_a_variable(kit, full, project):
    command = f"{full / 'python'} -m emporion"

    assert " 2 passed" in run_tests(kit, project, EMPORION_COMMAND=command)


def test_with_no_command_only_the_fixture_fails_and_says_what_to_install(kit, project):
    output = run_tests(kit, project, PYTHONUSERBASE=str(project))

    assert "1 passed, 1 error" in output
    assert "pipx install" in output


def test_the_kit_brings_none_of_the_server(kit):
    for name in ("emporion", *OWNED):
        assert run(kit / "python", "-I", "-c", f"import {name}")[0] == 1


def test_scenarios_run_from_the_project(full, project):
    (project / "a.scenario").write_text("M1: buy 100 AAA @ 10.00 as b1\nM1 gets new b1")

    _, output = run(full / "emporion", "run", "a.scenario", cwd=project, PYTHONPATH=str(project))

    assert "1 passed, 0 failed" in output


def test_both_can_be_installed_and_either_removed(full, project, tmp_path_factory):
    both = install(tmp_path_factory.mktemp("both"), f"{ROOT}[pytest]")
    pip(both, "install", ROOT / "testkit")
    assert " 2 passed" in run_tests(both, project)

    pip(both, "uninstall", "--yes", "pytest-emporion")
    assert " 2 passed" in run_tests(both, project)

    pip(both, "install", ROOT / "testkit")
    pip(both, "uninstall", "--yes", "emporion")
    assert " 2 passed" in run_tests(both, project, PATH=str(full))
