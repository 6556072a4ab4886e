import pytest

from tests.support.initiator import QuickFixInitiator
from tests.support.raw import now, order, shown
from tests.support.sizes import slow


# QuickFIX takes seconds to load its dictionary of FIX 5.0 SP2.
@pytest.mark.parametrize("version", ["4.2", "4.4", slow("5.0sp2")])
def test_a_quickfix_initiator_trades_through_a_day(start_venue, log_on, tmp_path, version):
    venue = start_venue(f'markets.EQ.schedule = "manual"\nsessions.M1.fix = "{version}"')
    operator, seller = log_on(venue, "OPS"), log_on(venue, "M2")

    # FIX 4.2 has no ExecType for a fill or a status, and no reject reason for "not authorised".
    fill, status, barred = ("1", "1", "0") if version == "4.2" else ("F", "I", "6")

    def hears(*expected):
        messages = [terminal.receive() for _ in expected]
        for message in messages:
            if message.get(32) == "0":
                del message[32]
        assert shown(messages, 35, 11, 150, 32, 340, 326, 102, 380) == list(expected)

    with QuickFixInitiator(venue, "M1", tmp_path, version) as terminal:
        terminal.send("D", order("EARLY"))
        hears("35=8 11=EARLY 150=8")
        operator.ask("h", "336=EQ|340=4")
        terminal.send("D", order("A", quantity=100))
        hears("35=h 340=4", "35=8 11=A 150=0")
        seller.ask("D", order("S1", side=2, quantity=30))
        operator.ask("h", "336=EQ|340=2")
        hears(f"35=8 11=A 150={fill} 32=30", "35=h 340=2")

        terminal.send("G", order("B", quantity=80) + "|41=A")
        terminal.send("H", "11=B|55=AAA|54=1")
        terminal.send("D", order("C", price="9.90"))
        for cl_ord_id in "DE":
            terminal.send("F", f"11={cl_ord_id}|41=C|55=AAA|54=1|60={now()}")
        terminal.send("h", "336=EQ|340=3")
        hears("35=8 11=B 150=5", f"35=8 11=B 150={status}", "35=8 11=C 150=0", "35=8 11=D 150=4")
        hears("35=9 11=E 102=0", f"35=j 380={barred}")
        operator.ask("f", "55=AAA|326=2")
        operator.ask("f", "55=AAA|326=3")
        hears("35=f 326=2", "35=f 326=3")
    assert terminal.session_rejects == []

    operator.ask("U1", "923=1|58=advance 10m")
    seller.ask("D", order("S2", side=2, quantity=20))
    venue.kill()
    venue.start()
    unsent = [("D", order("F", price="9.90"))]  # so each side has missed something
    with QuickFixInitiator(venue, "M1", tmp_path, version, unsent) as terminal:
        hears(f"35=8 11=B 150={fill} 32=20", "35=8 11=F 150=0")
        log_on(venue, "OPS").ask("h", "336=EQ|340=3")
        hears("35=8 11=B 150=C", "35=8 11=F 150=C", "35=h 340=3")
    assert terminal.session_rejects == []
    assert "35=D 43=Y 11=F" in shown(terminal.sent, 35, 43, 11)
    assert "35=8 43=Y 11=B" in shown(terminal.received, 35, 43, 11)
    assert [trade["quantity"] for trade in venue.report("trades")] == [30, 20]
