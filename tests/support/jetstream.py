"""A single NATS server on loopback, a relay that can lose its replies, and credentials for it."""

import base64
import json
import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

import nkeys

from tools.nats_nodes import SERVER
from tools.ports import free_ports

LARGEST_PAYLOAD = 8192


@contextmanager
def nats_server(folder, settings="", *, jetstream=True):
    """Yields its port."""
    (port,), config, log = free_ports(1), folder / "nats.conf", folder / "nats.log"
    store = f'jetstream {{ store_dir: "{folder}" }}' * jetstream
    config.write_text(
        f'listen: "127.0.0.1:{port}"\nmax_payload: {LARGEST_PAYLOAD}\n{store}\n{settings}\n'
    )
    with log.open("w") as out, subprocess.Popen([SERVER, "-c", config], stderr=out) as process:
        try:
            deadline = time.monotonic() + 60
            while "Server is ready" not in log.read_text():
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.01)
            yield port
        finally:
            process.kill()


class Relay:
    """It keeps all that clients send. While `deaf`, the server's replies are lost."""

    def __init__(self, port):
        self.deaf, self.sent = False, b""
        self._sockets = [socket.create_server(("127.0.0.1", 0))]
        self.port = self._sockets[0].getsockname()[1]
        threading.Thread(target=self._accept, args=[port], daemon=True).start()

    def close(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self, port):
        with suppress(OSError):
            while True:
                client = self._sockets[0].accept()[0]
                server = socket.create_connection(("127.0.0.1", port))
                self._sockets += [client, server]
                for way in ((client, server, True), (server, client, False)):
                    threading.Thread(target=self._carry, args=way, daemon=True).start()

    def _carry(self, source, target, outward):
        with suppress(OSError):
            while data := source.recv(65536):
                if outward:
                    self.sent += data
                if outward or not self.deaf:
                    target.sendall(data)


def issue_credentials(path):
    """Write a user's credentials file. Returns the settings of a server that trusts it."""
    operator, user = _key(nkeys.PREFIX_BYTE_OPERATOR), _key(nkeys.PREFIX_BYTE_USER)
    account, system = _key(nkeys.PREFIX_BYTE_ACCOUNT), _key(nkeys.PREFIX_BYTE_ACCOUNT)
    free = dict.fromkeys(("subs", "data", "payload"), -1)
    limits = free | dict.fromkeys(("conn", "disk_storage", "streams", "consumer"), -1)
    accounts = (
        _token(operator, system, type="account"),
        _token(operator, account, type="account", limits=limits),
    )
    path.write_text(
        f"-----BEGIN NATS USER JWT-----\n{_token(account, user, type='user', **free)}\n"
        "------END NATS USER JWT------\n\n"
        f"-----BEGIN USER NKEY SEED-----\n{user.seed.decode()}\n------END USER NKEY SEED------\n"
    )
    return f"""
        operator: "{_token(operator, operator, type="operator")}"
        system_account: {system.public_key.decode()}
        resolver: MEMORY
        resolver_preload {{
          {system.public_key.decode()}: "{accounts[0]}"
          {account.public_key.decode()}: "{accounts[1]}"
        }}"""


def _key(kind):
    return nkeys.from_seed(nkeys.encode_seed(os.urandom(32), kind))


def _token(issuer, subject, **claims):
    def encoded(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    who = {"iss": issuer.public_key.decode(), "sub": subject.public_key.decode()}
    parts = {"typ": "JWT", "alg": "ed25519-nkey"}, who | {"nats": claims | {"version": 2}}
    signed = b".".join(encoded(json.dumps(part).encode()) for part in parts)
    return (signed + b"." + encoded(issuer.sign(signed))).decode()
