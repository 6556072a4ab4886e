import pytest

from emporion.flow.scenario import phrases
from emporion_testkit.blotter import Blotter


def order(line):
    return phrases.order("M1", line.split())


@pytest.mark.parametrize(
    ("terms", "fields"),
    [
        ("stop 2.60 on BBB GTC", {"99": "2.60", "1103": "BBB", "59": "1"}),
        ("show 10 min 5 inactive", {"111": "10", "110": "5", "18": "S"}),
        ("at-open", {"59": "2"}),
        ("until 2027-03-05", {"59": "6", "432": "20270305"}),
        ("until 2027-03-05T12:00", {"59": "6", "126": "20270305-12:00:00.000"}),
    ],
)
def test_each_term_stands_for_its_fields(terms, fields):
    assert dict(order(f"buy 100 AAA @ 10.00 {terms}").fields) == fields


def test_an_id_or_a_symbol_may_look_like_a_term():
    assert order("buy 1 MIN @ 10.00").subject == "MIN"
    assert order("replace stop 5 show 2").subject == "stop"


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        ("10 stop", "a value must follow stop"),
        ("10 show ten", "the shown quantity"),
        ("10 on BBB", "a stop's trigger"),
        ("10 until Friday", "until takes 2027-03-05"),
        ("10 gtc until 2027-03-05", "given twice"),
        ("high%", "the yield"),
    ],
)
def test_a_faulty_term_is_named(tail, cause):
    with pytest.raises(ValueError, match=cause):
        order(f"buy 100 AAA @ {tail}")


def test_a_replace_sends_a_price_or_a_yield_but_never_both():
    blotter = Blotter()
    sent = [
        blotter.new("buy", 1, "BOND", order("buy 1 BOND @ 4.25%").price, {"11": "a"}),
        blotter.replace("a", None, "99.50", {"11": "b"}),
        blotter.replace("b", None, "4.30%", {"11": "c"}),
    ]

    limits = [(each.fields.get("44"), each.fields.get("236")) for each in sent]
    assert limits == [(None, "4.25"), ("99.50", None), (None, "4.30")]
