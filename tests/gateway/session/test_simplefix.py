"""A terminal built on simplefix, which shares no code with QuickFIX or with the venue."""

import socket

import pytest
import simplefix

from tests.support.raw import BEGIN_STRINGS, order

SESSION_TYPES = "012345A"


class Terminal:
    """It keeps the session rules: it asks for what it missed, and resends what it is asked for."""

    def __init__(self, venue, version):
        self.begin_string = BEGIN_STRINGS[version]
        self.socket = socket.create_connection(tuple(venue.address), timeout=10)
        self.parser = simplefix.FixParser()
        self.sent = []  # message n is at n - 1
        self.next_in, self.early = 1, {}

    def send(self, kind, body=None, *, lost=False):
        message = self.message(kind, len(self.sent) + 1, body or {})
        self.sent.append(message)
        if not lost:
            self.socket.sendall(message.encode())

    def message(self, kind, number, body):
        message = simplefix.FixMessage()
        for tag, value in {8: self.begin_string, 35: kind, 49: "M1", 56: "EMPORION"}.items():
            message.append_pair(tag, value, header=True)
        message.append_pair(34, number, header=True)
        message.append_utc_timestamp(52, precision=6, header=True)
        for tag, value in body.items():
            message.append_pair(tag, value)
        return message

    def receive(self):
        """The next message in sequence."""
        while self.next_in not in self.early:
            while (raw := self.parser.get_message()) is None:
                data = self.socket.recv(4096)
                assert data, "the venue closed the connection"
                self.parser.append_buffer(data)
            message = {int(tag): value.decode() for tag, value in raw.pairs}
            number = int(message[34])
            if number < self.next_in:
                assert message[43] == "Y"
                continue
            if number > self.next_in and not self.early:
                self.send("2", {7: self.next_in, 16: 0})
            self.early.setdefault(number, message)
        message = self.early.pop(self.next_in)
        self.next_in = int(message.get(36, self.next_in + 1))
        self.early = {n: each for n, each in self.early.items() if n >= self.next_in}
        if message[35] == "2":
            self.resend(int(message[7]))
        return message

    def resend(self, first):
        for number, old in enumerate(self.sent[first - 1 :], first):
            kind, body = old.get(35).decode(), dict(old.pairs[6:])
            if kind in SESSION_TYPES:
                kind, body = "4", {123: "Y", 36: number + 1}
            copy = self.message(kind, number, {43: "Y", 122: old.get(52), **body})
            self.socket.sendall(copy.encode())

    def hears(self, *tags):
        message = self.receive()
        return [message.get(tag) for tag in tags]


def buy(cl_ord_id):
    return dict(field.split("=") for field in f"{order(cl_ord_id)}|21=1".split("|"))


@pytest.mark.parametrize("version", BEGIN_STRINGS)
def test_a_simplefix_terminal_mends_a_gap_each_way(start_venue, log_on, version):
    venue = start_venue(f'sessions.M1.fix = "{version}"\nvenue.faults = true')
    operator, seller, terminal = log_on(venue, "OPS"), log_on(venue, "M2"), Terminal(venue, version)
    secret = {95: 9, 96: "m1-secret"} if version == "4.2" else {554: "m1-secret"}
    with terminal.socket:
        terminal.send("A", {98: 0, 108: 30, **secret, 1137: 9 if version == "5.0sp2" else None})
        assert terminal.hears(35, 34) == ["A", "1"]

        terminal.send("D", buy("A"), lost=True)
        terminal.send("D", buy("B"))
        assert terminal.hears(35, 7) == ["2", "2"]
        assert [terminal.hears(11, 150) for _ in "AB"] == [["A", "0"], ["B", "0"]]

        operator.ask("U1", "923=1|58=fault-lose M1")
        seller.ask("D", order("S", side=2, quantity=25))
        assert terminal.hears(11, 32, 43) == ["A", "10", "Y"]
        assert terminal.hears(11, 32, 43) == ["B", "10", None]

        terminal.send("5")
        assert terminal.hears(35) == ["5"]
    assert [trade["quantity"] for trade in venue.report("trades")] == [10, 10]
