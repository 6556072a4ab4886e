from contextlib import closing

import pytest
import trustme

from emporion.errors import Failure
from tests.support.cli import emporion
from tests.support.jetstream import Relay, issue_credentials, nats_server
from tools.ports import free_ports

LOGIN = 'authorization { user: venue, password: "hush/hush" }'


def refusal(url):
    outcome = emporion("journal", "status", url)
    assert outcome.status != 0
    assert "hush" not in outcome.out + outcome.err
    return outcome.err


def is_let_in(url):
    return "there is no such journal" in refusal(url)


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("http://127.0.0.1:1/V", "write it as nats://HOST:PORT/NAME"),
        ("nats://venue:hush@127.0.0.1:1", "write it as nats://HOST:PORT/NAME"),
        ("nats://venue:hush/V", "write each server as HOST:PORT"),
        ("nats://venue:a/b?hush@127.0.0.1:1/V", "%2F"),
        ("nats://hush@127.0.0.1:1/V", "EMPORION_NATS_PASSWORD"),
        ("nats://127.0.0.1:1/V?replica=3", "replicas"),
        ("nats://127.0.0.1:1/V?replicas=2", "1, 3 or 5"),
        ("nats://127.0.0.1:1/V?ca=", "ca needs a value"),
        ("nats://127.0.0.1:1/V?cert=a.pem", "cert and key together"),
        ("nats://127.0.0.1:1/V?ca=absent.pem", "cannot load its TLS files (absent.pem)"),
        ("nats://127.0.0.1:1/V?creds=absent.creds", "absent.creds: cannot read"),
    ],
)
def test_a_bad_address_is_explained_without_its_password(url, words):
    assert words in refusal(url)


def test_no_server():
    address = f"127.0.0.1:{free_ports(1)[0]}"

    assert f"nats://{address}/V: cannot connect" in refusal(f"nats://venue:hush@{address}/V")


def test_a_number_of_replicas_that_cannot_be_had(connect, url):
    with pytest.raises(Failure, match="replicas > 1 not supported"):
        connect(f"{url}?replicas=3")
    connect(url)

    assert "was made with replicas=1" in refusal(f"{url}?replicas=3")


def test_jetstream_switched_off(tmp_path):
    with nats_server(tmp_path, jetstream=False) as port:
        assert "JetStream is switched off" in refusal(f"nats://127.0.0.1:{port}/V")


async def test_a_password_comes_from_the_address_or_the_environment(tmp_path, monkeypatch, serve):
    with nats_server(tmp_path, LOGIN) as port:
        where = f"127.0.0.1:{port}/V"
        assert "Authorization Violation" in refusal(f"nats://{where}")
        assert "Authorization Violation" in refusal(f"nats://venue:hush@{where}")
        assert is_let_in(f"nats://venue:hush%2Fhush@{where}")

        server = serve("a", f"nats://venue:hush%2Fhush@{where}")
        await server.says("listening on")
        monkeypatch.setenv("EMPORION_NATS_PASSWORD", "hush/hush")
        assert emporion("journal", "status", f"nats://venue@{where}").status == 0
        assert await server.stop() == 0

    assert where in server.log
    assert "hush" not in server.log + server.output


def test_a_credentials_file(tmp_path, connect):
    ours, theirs, junk = (tmp_path / name for name in ("ours", "theirs", "junk"))
    issue_credentials(theirs)
    junk.write_text("hush")
    with nats_server(tmp_path, issue_credentials(ours)) as port:
        url = f"nats://127.0.0.1:{port}/V?creds="
        connect(f"{url}{ours}")

        assert emporion("journal", "status", f"{url}{ours}").status == 0
        assert "Authorization Violation" in refusal(f"{url}{theirs}")
        assert "not a NATS credentials file" in refusal(f"{url}{junk}")


def test_tls_checks_both_ends(tmp_path):
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    ca, other, cert, key = (tmp_path / name for name in ("ca", "other", "cert", "key"))
    authority.cert_pem.write_to_path(ca)
    trustme.CA().cert_pem.write_to_path(other)
    issued.cert_chain_pems[0].write_to_path(cert)
    issued.private_key_pem.write_to_path(key)
    tls = f'tls {{ cert_file: "{cert}", key_file: "{key}", ca_file: "{ca}", verify: true }}'
    with nats_server(tmp_path, f"{LOGIN}\n{tls}") as port, closing(Relay(port)) as relay:
        url = f"tls://venue:hush%2Fhush@127.0.0.1:{relay.port}/V"

        assert is_let_in(f"{url}?ca={ca}&cert={cert}&key={key}")
        assert "certificate verify failed" in refusal(f"{url}?ca={other}&cert={cert}&key={key}")
        assert "cannot connect" in refusal(f"{url}?ca={ca}")
        assert b"hush" not in relay.sent


def test_no_password_is_sent_when_tls_was_asked_for_and_is_not_offered(tmp_path):
    with nats_server(tmp_path, LOGIN) as port, closing(Relay(port)) as relay:
        rest = f"venue:hush%2Fhush@127.0.0.1:{relay.port}/V"

        assert "the server does not offer it" in refusal(f"tls://{rest}")
        assert relay.sent == b""

        assert is_let_in(f"nats://{rest}")
        assert b"hush" in relay.sent
