"""A real QuickFIX initiator, with the stock dictionary and default validation.

It runs in a process of its own, because QuickFIX's sessions are process-wide.
"""

import json
import os
import queue
import subprocess
import sys
import threading
from pathlib import Path

import quickfix

from tools.stock_dictionaries import STOCK

_VERSIONS = {
    "4.2": ("FIX.4.2", {"DataDictionary": STOCK / "FIX42.xml"}),
    "4.4": ("FIX.4.4", {"DataDictionary": STOCK / "FIX44.xml"}),
    "5.0sp2": (
        "FIXT.1.1",
        {
            "TransportDataDictionary": STOCK / "FIXT11.xml",
            "AppDataDictionary": STOCK / "FIX50SP2.xml",
            "DefaultApplVerID": "FIX.5.0SP2",
        },
    ),
}
_WAIT_SECONDS = 20


class QuickFixInitiator:
    """Logs on as a `with` block starts. Use the same `store` folder again to carry on.

    The `unsent` messages are numbered and stored before it connects, so they make a gap.
    """

    def __init__(self, venue, session, store, version="4.4", unsent=()):
        self.sent, self.received = [], []  # every message, by tag, session messages included
        self._inbox = []
        self._news = queue.Queue()
        password = venue.file.sessions[session].plain_password
        self._arguments = [version, session, password, *map(str, (*venue.address, store))]
        self._arguments.append(json.dumps(unsent))

    def __enter__(self):
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tests.support.initiator", *self._arguments],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        try:
            self._wait_for("logged on")
        except BaseException:
            self._end()
            raise
        return self

    def __exit__(self, error, *details):
        try:
            if error is None:
                self._process.stdin.close()
                self._wait_for("logged out")
        finally:
            self._end()

    @property
    def session_rejects(self):
        return [message for message in self.sent + self.received if message[35] == "3"]

    def send(self, kind, body):
        """`body` is written as "11=A|55=AAA"."""
        print(json.dumps([kind, body]), file=self._process.stdin, flush=True)

    def receive(self):
        """The next business message that passed QuickFIX's validation."""
        while not self._inbox:
            self._take()
            assert not self.session_rejects
        return self._inbox.pop(0)

    def _listen(self):
        for line in self._process.stdout:
            self._news.put(json.loads(line))

    def _wait_for(self, event):
        while self._take() != event:
            pass

    def _take(self):
        event, text = self._news.get(timeout=_WAIT_SECONDS)
        if text:
            message = {int(tag): value for tag, value in _pairs(text[:-1], "\x01")}
            (self.sent if event == "sent" else self.received).append(message)
            if event == "business":
                self._inbox.append(message)
        return event

    def _end(self):
        with self._process as process:
            process.kill()
            self._listener.join()


def _pairs(text, separator):
    return [field.split("=", 1) for field in text.split(separator)]


def _tell(event, message=None):
    os.write(1, json.dumps([event, message.toString() if message else ""]).encode() + b"\n")


class _Terminal(quickfix.Application):
    def __init__(self, credentials):
        super().__init__()
        self._credentials = credentials

    def onCreate(self, session_id):
        pass

    def onLogon(self, session_id):
        _tell("logged on")

    def onLogout(self, session_id):
        _tell("logged out")

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A":
            for tag, value in self._credentials.items():
                message.setField(tag, value)
        _tell("sent", message)

    def toApp(self, message, session_id):
        _tell("sent", message)

    def fromAdmin(self, message, session_id):
        _tell("session", message)

    def fromApp(self, message, session_id):
        _tell("business", message)


def _run(version, session, password, host, port, store, unsent):
    begin_string, dictionaries = _VERSIONS[version]
    options = quickfix.Dictionary()
    for key, value in {
        "ConnectionType": "initiator",
        "SocketConnectHost": host,
        "SocketConnectPort": port,
        "HeartBtInt": 30,
        "NonStopSession": "Y",
        "FileStorePath": store,
        **dictionaries,
    }.items():
        options.setString(key, str(value))
    session_id = quickfix.SessionID(begin_string, session, "EMPORION")
    settings = quickfix.SessionSettings()
    settings.set(session_id, options)
    credentials = {95: str(len(password)), 96: password} if version == "4.2" else {554: password}
    terminal, stores = (
        _Terminal(credentials if password else {}),
        quickfix.FileStoreFactory(settings),
    )
    initiator = quickfix.SocketInitiator(terminal, stores, settings)
    for kind, body in json.loads(unsent):
        _send(session_id, kind, body)
    initiator.start()
    for line in sys.stdin:
        _send(session_id, *json.loads(line))
    initiator.stop()


def _send(session_id, kind, body):
    message = quickfix.Message()
    message.getHeader().setField(35, kind)
    for tag, value in _pairs(body, "|"):
        message.setField(int(tag), value)
    quickfix.Session.sendToTarget(message, session_id)


if __name__ == "__main__":
    _run(*sys.argv[1:])
