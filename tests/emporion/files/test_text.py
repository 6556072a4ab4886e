import os
from pathlib import Path

import pytest

from emporion.errors import BadInput
from emporion.files.table import read_table
from emporion.files.text import read_data, read_text
from emporion.flow.scenario.reading import read_scenario
from emporion.resources import DEMO


@pytest.mark.parametrize("code_page", ["cp1253", "iso-8859-7", "cp737"])
@pytest.mark.parametrize("text", ["Άλφα", "ΆΛΦΑ;ΔΕΗ", "Τράπεζα Κύπρου", "ΕΤΕ", "ΟΠΑΠ,10", "προϊόν"])
def test_greek_is_read_in_the_code_page_that_encodes_it(tmp_path, text, code_page):
    (path := tmp_path / "list").write_bytes(text.encode(code_page))

    assert read_data(path) == text


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("Société Générale", "cp1252"),
        ("à Zürich", "cp1252"),
        ("Москва", "cp1251"),
        ("Зуву Мезуди", "cp1251"),
        ("Ω", "cp1253"),
    ],
)
def test_other_text_is_asked_about(tmp_path, text, code_page):
    (path := tmp_path / "list").write_bytes(f"name\n{text}".encode(code_page))

    with pytest.raises(BadInput, match=r"list:2: .*--encoding"):
        read_data(path)
    assert read_data(path, code_page) == f"name\n{text}"


def test_a_comment_in_another_code_page_does_not_spoil_the_rest(tmp_path):
    (path := tmp_path / "day").write_bytes('say "Ερμής #1" '.encode() + b"# caf\xe9 \xff\r\nend")

    assert read_text(path) == 'say "Ερμής #1" \nend'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1253", "iso-8859-7"])
def test_a_scenario_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = "== Άνοιγμα\n" + DEMO.read_text().replace("set markets", "SET\xa0Markets")
    (path := tmp_path / "day.scenario").write_text(text, encoding=encoding, newline="\r\n")

    saved, plain = read_scenario(path), read_scenario(DEMO)

    assert saved.settings == plain.settings
    assert saved.lines[0].text == "== Άνοιγμα"
    assert [line.text for line in saved.lines[1:]] == [line.text for line in plain.lines]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("M1: buy 1 AAA @ 10 Text=" + "x" * 70_000, "a message's 65,536 characters"),
        ("book AAA:\n" + "1 @ 10,\n" * 9000, "a message's 65,536 characters"),
        ("#" * 1_000_001, "1,000,000 bytes"),
    ],
    ids=range(3),
)
def test_a_scenarios_absurd_line_is_refused(tmp_path, text, cause):
    (path := tmp_path / "long.scenario").write_text(f"== Start\n{text}")

    with pytest.raises(BadInput, match=f"scenario:2: the line is longer than {cause}"):
        read_scenario(path)


def test_a_table_may_come_through_a_pipe_and_a_guessed_code_page_is_told():
    reading, writing = os.pipe()
    os.write(writing, "name\nΆλφα".encode("cp1253"))
    os.close(writing)

    with os.fdopen(reading):
        table = read_table(Path(f"/dev/fd/{reading}"), {"name": ()}, ["name"])

    assert [row.get("name") for row in table] == ["Άλφα"]
    assert "was read as Greek" in table.count.summary()[-1]
