import pytest

from exchange.admin.table import split_line
from exchange.base.refusal import Refusal
from exchange.model.commands import Operate
from tests.support.market import Market, refusal, story


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("hlat AAA", "UNKNOWN_COMMAND: there is no command hlat; did you mean halt?"),
        ("halt", "INVALID: usage: halt NAME [DURATION]"),
        ("halt AAA 5m now", "INVALID: usage: halt NAME [DURATION]"),
        ("halt AAA soon", "INVALID: DURATION: 'soon' is not a duration"),
        ("halt ZZZ", "UNKNOWN_SYMBOL"),
        ("open ZZ", "UNKNOWN_MARKET"),
        ("open EQ", "PHASE: EQ is already continuous"),
        ("resume AAA", "PHASE: AAA is not halted"),
        ("limit M9 5", "UNKNOWN_MEMBER"),
        ("limit M1 -5", "INVALID: AMOUNT: -5 is negative"),
        ("limit M1 20,000", "INVALID: AMOUNT: '20,000' has a comma"),
        ("advance 1001d", "INVALID: DURATION: 1001d is longer than 1000 days"),
    ],
)
def test_a_wrong_line_is_refused_with_its_cause(market, line, start):
    assert refusal(market.operate(line)).startswith(start)


def test_a_command_of_no_words_is_refused(market):
    assert story(market.apply(Operate(market.now, "OPS", ()))) == ["refused UNKNOWN_COMMAND"]


def test_only_a_manual_clock_can_be_advanced(market):
    assert market.ask("ADVANCE 1h30m") == "it is 2027-03-04 11:30:00 EET"
    assert story(Market('venue.clock = "wall"').operate("advance 1m")) == ["refused NOT_PERMITTED"]


def test_words_part_at_spaces_outside_double_quotes():
    assert split_line(' say  "a b" it\'s #1\\') == ("say", "a b", "it's", "#1\\")


@pytest.mark.parametrize(("line", "cause"), [(" ", "empty"), ('halt "AAA', "not closed")])
def test_a_line_that_cannot_be_split_is_refused(line, cause):
    with pytest.raises(Refusal, match=cause):
        split_line(line)
