"""The yardstick: a stock QuickFIX Python acceptor with a file store, which only acknowledges.

Run as: python -m tools.benchmark.stock_acceptor FOLDER PORT. It stops when its input closes.
"""

import sys
from itertools import count
from pathlib import Path
from typing import Any

import quickfix

from gateway.codec import tags
from tools.stock_dictionaries import STOCK

# It listens on every interface and cannot be told otherwise, so it admits only loopback.
_SETTINGS = """
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
AllowedRemoteAddresses=127.0.0.1
NonStopSession=Y
FileStorePath={folder}
DataDictionary={dictionary}

[SESSION]
BeginString=FIX.4.4
SenderCompID=EMPORION
TargetCompID=T0
"""
_ECHOED = [int(tag) for tag in (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY)]
_FIXED = [int(tag) for tag in (tags.EXEC_TYPE, tags.ORD_STATUS, tags.CUM_QTY, tags.AVG_PX)]


class Acknowledger(quickfix.Application):  # type: ignore[misc]
    _ids = count(1)

    def _ignore(self, *arguments: Any) -> None:
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = _ignore

    def fromApp(self, order: Any, session_id: Any) -> None:
        report, number = quickfix.Message(), str(next(self._ids))
        report.getHeader().setField(int(tags.MSG_TYPE), "8")
        for tag in _ECHOED:
            report.setField(tag, order.getField(tag))
        for tag in _FIXED:
            report.setField(tag, "0")
        report.setField(int(tags.ORDER_ID), number)
        report.setField(int(tags.EXEC_ID), number)
        report.setField(int(tags.LEAVES_QTY), order.getField(int(tags.ORDER_QTY)))
        quickfix.Session.sendToTarget(report, session_id)


def main(folder: Path, port: str) -> None:
    path = folder / "stock.cfg"
    path.write_text(_SETTINGS.format(port=port, folder=folder, dictionary=STOCK / "FIX44.xml"))
    settings, application = quickfix.SessionSettings(str(path)), Acknowledger()
    stores = quickfix.FileStoreFactory(settings)
    acceptor = quickfix.SocketAcceptor(application, stores, settings)
    acceptor.start()
    print("ready", flush=True)
    sys.stdin.read()
    acceptor.stop(True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
