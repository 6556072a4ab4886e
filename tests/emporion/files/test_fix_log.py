import pytest

from emporion.errors import BadInput
from emporion.files.fix_log import is_fix_log, read_fix_log

FILL = b"8=FIX.4.4|9=0|35=8|17=a|55=AAA|10=000|\n"


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (path := tmp_path / "f.log").write_bytes(content)
        assert is_fix_log(path, encoding)
        return read_fix_log(path, encoding, ["8"])

    return read


def symbols(log):
    return [(line, message["55"]) for line, message in log.messages]


@pytest.mark.parametrize(
    "separator",
    [*"\x01;^,\t ~¦␁", "^A", "<SOH>", "[SOH]", " | ", ", ", "\\x01", "\\u0001", "\\001", "%01"],
)
def test_each_message_has_its_own_separator(read, separator):
    log = read(FILL + b"10:00 in: " + FILL.replace(b"|", separator.encode()))

    assert [message.pairs for _, message in log.messages] == [log.messages[0][1].pairs] * 2
    assert log.lines.summary()[0].endswith("2 lines read, 2 used, 0 skipped")


@pytest.mark.parametrize("separator", [b"|", b"\x01"])
@pytest.mark.parametrize(
    "other",
    [
        b"8=FIX.4.4|35=5|58=good\nbye|10=000|",
        b"8=FIX.4.4|35=0|93=6|89=\xff\n|10=|10=000|",
        b"8=FIX.4.4|35=0|93=1|89=\xad\n\xff\x00|10=000|",
        b"8=FIX.4.4|35=B|95=39|96=" + FILL + b"|10=000|",
        b"8=FIX.4.4|35=W|55=cut sho\n",
        b"caf\xe9 \xff\n",
    ],
)
def test_what_is_unrelated_may_hold_anything(read, other, separator):
    log = read((FILL + other + b"\n" + FILL).replace(b"|", separator))

    assert symbols(log) == [(1, "AAA"), (4, "AAA")]
    assert log.lines.summary()[0].endswith("4 lines read, 2 used, 2 skipped")


def test_a_wanted_message_may_hold_a_line_break_and_any_bytes_in_its_text(read):
    fill = FILL.replace(b"|55=", b"|58=a|b\nSoci\xe9t\xe9|354=5|355=|32=1|55=")

    ((_, message),) = read(fill).messages

    assert message["55"] == "AAA"
    assert message["58"].startswith("a|b\nSoci")
    assert "32" not in message


def test_a_report_is_taken_out_of_its_xml_wrapper(read):
    inner = b"<RTRF>" + FILL.strip() + b"</RTRF>"

    assert symbols(read(b"8=FIX.4.2|35=n|212=%d|213=%b|10=000|" % (len(inner), inner))) == [
        (1, "AAA")
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1253", "cp737"])
def test_names_are_text_in_any_detected_encoding(read, encoding):
    assert symbols(read(FILL.decode().replace("AAA", "ΟΠΑΠ").encode(encoding))) == [(1, "ΟΠΑΠ")]


def test_a_name_in_an_unknown_code_page_is_asked_about(read):
    fill = FILL.replace(b"AAA", b"CAF\xc9")

    with pytest.raises(BadInput, match=r"f.log:1: Symbol \(55\): .*--encoding"):
        read(fill)
    assert symbols(read(fill, "cp1252")) == [(1, "CAFÉ")]


def test_each_skipped_line_has_a_reason(read):
    log = read(b"started\n\n8=FIX.4.4|35=0|10=000|\r\n" + FILL[14:] + FILL)

    assert log.lines.summary()[1:] == [
        "  with no FIX message: 1 (line 1)",
        "  blank: 1 (line 2)",
        "  Heartbeat, 35=0: 1 (line 3)",
        "  with FIX fields but no BeginString (8=FIX), so NOT READ: 1 (line 4)",
    ]


def test_a_log_needs_no_line_breaks_however_long_it_is(read):
    log = read((b"8=FIX.4.4|35=0|58=" + b"x" * 600_000 + b"|10=000|" + FILL.strip()) * 2)

    assert log.lines.summary()[0].endswith("4 messages or lines read, 2 used, 2 skipped")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FILL[:-9] + b"\n" + FILL, ":1: the message is cut short"),
        (FILL[:-9] + b"\n" + FILL[9:], ":1: the message is cut short"),
        (FILL + FILL[:12], ":2: the message is cut short"),
        (FILL.replace(b"17=", b"="), ":1: its MsgType .* is garbled"),
        (FILL[14:], ":1: no message in this log starts with BeginString"),
        (FILL + FILL.replace(b"AAA", b"A" * 10**6), ":2: the message is longer than 1,000,000"),
        (FILL + b"\n" + b"x" * 1_000_001, ":3: the line is longer than 1,000,000"),
    ],
    ids=range(7),
)
def test_a_message_that_might_be_wanted_is_never_dropped(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)
