from decimal import Decimal
from xml.etree import ElementTree

import pytest

from tests.support.cli import emporion

TRANSFER = (
    "instruct account=M2 counterparty=M1 direction=deliver payment=free reason=gift quantity=7"
    " trade_date=2027-03-04 settles=2027-03-08 security=BBB place=CSD held=true"
)


def terms(each):
    kind, amount, holding = (
        each.sttlm_tp_and_addtl_params,
        each.sttlm_amt,
        each.qty_and_acct_dtls,
    )
    return (
        (kind.scties_mvmnt_tp.value, kind.pmt.value, str(each.trad_dtls.sttlm_dt.dt.dt)),
        (each.fin_instrm_id.isin, each.fin_instrm_id.othr_id[0].id, holding.sttlm_qty.qty.unit),
        amount and (amount.amt.value, amount.amt.ccy, amount.cdt_dbt_ind.value),
        [side.pty1.id.prtry_id.id for side in (each.dlvrg_sttlm_pties, each.rcvg_sttlm_pties)],
        holding.sfkpg_acct.id,
    )


@pytest.fixture
async def venue(start_venue):
    """M1 has bought 40 AAA at 10.10 from M2."""
    venue = start_venue('clearing.assume_delivery = false\ninstruments.AAA.isin = "GRS003003035"')
    await (await venue.trader("M1")).buy(40, "AAA", "10.10", ClOrdID="</a>&Ω\x07")
    await (await venue.trader("M2")).sell(40, "AAA", "10.10")
    return venue


@pytest.fixture
def export(venue, tmp_path):
    def export(name, *options):
        outcome = emporion("export", tmp_path / name, "--data", venue.data, *options)
        return outcome, {path.stem: path.read_bytes() for path in (tmp_path / name).iterdir()}

    return export


async def test_each_final_instruction_is_exported_to_a_file(venue, export):
    operator = await venue.operator()
    outcome, files = export("early")
    assert (files, outcome.out.endswith("not final yet: 2\n")) == ({}, True)

    await operator.command("day-end")
    await operator.command(TRANSFER)
    outcome, files = export("all")

    assert (outcome.status, sorted(files)) == (0, ["I1", "P1", "P2"])
    buy = ElementTree.fromstring(files["P1"])
    assert [
        buy.findtext(f".//{{*}}{name}") for name in ("SctiesMvmntTp", "ISIN", "Unit", "Amt")
    ] == ["RECE", "GRS003003035", "40", "404.00"]
    assert sorted(export("own", "--member", "M1")[1]) == ["P1"]
    assert export("all")[0].err.endswith("it is not empty\n")

    await operator.command(f"{TRANSFER} code={'X' * 36}")
    outcome, files = export("long")
    assert (outcome.status, "I2: 'XXX" in outcome.err, len(files)) == (1, True, 3)


@pytest.mark.slow  # its judge takes long to install
async def test_open_instructions_are_exported_as_the_standard_has_them(venue, export):
    from tests.support.iso20022 import read_instruction

    operator = await venue.operator()
    await operator.command("day-end")
    await operator.command(TRANSFER)

    _, files = export("all")

    transfer, buy, sale = (read_instruction(files[name]) for name in sorted(files))
    shares, value = ("GRS003003035", "AAA", 40), (Decimal("404.00"), "EUR")
    assert terms(buy) == (
        ("RECE", "APMT", "2027-03-09"),
        shares,
        (*value, "DBIT"),
        ["(house)", "M1"],
        "M1",
    )
    assert terms(sale) == (
        ("DELI", "APMT", "2027-03-09"),
        shares,
        (*value, "CRDT"),
        ["M2", "(house)"],
        "M2",
    )
    assert terms(transfer) == (
        ("DELI", "FREE", "2027-03-08"),
        (None, "BBB", 7),
        None,
        ["M2", "M1"],
        "M2",
    )
    assert (transfer.sttlm_params.hld_ind.ind, buy.sttlm_params.hld_ind.ind) == (True, False)
    assert buy.trad_dtls.sttlm_instr_prcg_addtl_dtls == "</a>&Ω?"
    for wrong in (b"<TxId>" + b"P" * 34 + b"P1<", b"<TxId><"):  # the judge does object
        with pytest.raises(AssertionError):
            read_instruction(files["P1"].replace(b"<TxId>P1<", wrong))


@pytest.mark.slow
@pytest.mark.parametrize("terms", ['type = "bond", coupon = "4%"', 'type = "bill"'])
async def test_debt_is_instructed_by_face_amount(start_venue, tmp_path, terms):
    from tests.support.iso20022 import read_instruction

    debt = f'{terms}, face_value = 1000, maturity = 2028-01-14, reference_price = "98.00"'
    venue = start_venue(f'instruments.DEBT = {{ market = "EQ", {debt} }}')
    await (await venue.trader("M1")).buy(40, "DEBT", "98.00")
    await (await venue.trader("M2")).sell(40, "DEBT", "98.00")
    await (await venue.operator()).command("day-end")

    assert emporion("export", tmp_path / "out", "--data", venue.data).status == 0

    instruction = read_instruction((tmp_path / "out/P1.xml").read_bytes())
    quantity = instruction.qty_and_acct_dtls.sttlm_qty.qty
    assert (quantity.face_amt, quantity.unit) == (40_000, None)
    assert instruction.sttlm_amt.amt.value == Decimal("39200.00")
