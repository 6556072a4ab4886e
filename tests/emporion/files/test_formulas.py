import csv
import io

from emporion.files.table import read_table
from emporion.reports.catalogue import REPORTS, Result
from emporion.reports.formats import Format, write
from tests.support.cli import emporion

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "  =1", "\uff1d1", "\uff20A1", "'=1", '"=1']


def test_text_is_never_a_formula_and_reads_back_as_it_was(tmp_path):
    texts = [*FORMULAS, "a;=1;-2", "'quoted'", "Ερμής", "-1250.50"]
    out = io.StringIO()
    write(Result(["text"], iter([(text,) for text in texts])), Format.CSV, out)
    (path := tmp_path / "report.csv").write_text(out.getvalue(), encoding="utf-8")

    cells = [row[0] for row in csv.reader(out.getvalue().splitlines())][1:]
    assert cells == [*(f"'{text}" for text in FORMULAS), "a;'=1;'-2", *texts[-3:]]
    assert [row.get("text") for row in read_table(path, {"text": ()}, ["text"])] == texts


async def test_what_a_member_sends_reaches_a_report_as_text(venue, tmp_path):
    sent = [*FORMULAS, "\t=1", "\r=1"]
    async with await venue.trader("M1") as member:
        await member.sell(1, "BBB", "2.50")
        await member.buy(1, "BBB", "2.50", Account="=2+2")
        for text in sent:
            await member.buy(1, "AAA", "10.00", ClOrdID=text, Account=text)
            await member.buy(1, text, "10.00")

    out = emporion("report", "orders", "--data", venue.data, "--format", "csv").out

    rows = list(csv.DictReader(out.splitlines()))
    expected = [*(f"'{text}" for text in FORMULAS), "\\t=1", "\\r=1"]
    assert [row["client_id"] for row in rows if row["symbol"] == "AAA"] == expected
    cells = set()
    for name in REPORTS:
        out = emporion("report", name, "--data", venue.data, "--format", "csv").out
        cells.update(*csv.reader(out.splitlines()))
    assert "'=2+2" in cells
    assert not cells & {*sent, "=2+2"}

    path = tmp_path / "trades.csv"
    path.write_text(emporion("report", "trades", "--data", venue.data, "--format", "csv").out)
    (trade,) = venue.report("trades")
    (row,) = read_table(path, dict.fromkeys(trade, ()), trade)
    assert row.values == ["" if value is None else str(value) for value in trade.values()]
