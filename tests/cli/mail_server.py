"""An SMTP server on this computer, with a certificate from an authority of its own."""

import socket
import ssl
from contextlib import contextmanager
from email import message_from_bytes, policy

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

AUTHORITY = trustme.CA()


class Inbox:
    """What the server was given. `replies` has its refusals, by recipient or for "DATA"."""

    def __init__(self, password):
        self.password, self.replies = password, {}
        self.senders, self.logins, self.envelopes = [], [], []

    @property
    def mails(self):
        return [message_from_bytes(one.content, policy=policy.default) for one in self.envelopes]

    def authenticate(self, _server, _session, _envelope, _mechanism, login):
        self.logins.append((login.login.decode(), login.password.decode()))
        is_right = login.password.decode() == self.password
        refusal = None if is_right else f"535 {login.password.decode('ascii', 'ignore')} is wrong"
        return AuthResult(success=is_right, handled=False, message=refusal)

    async def handle_MAIL(self, _server, _session, envelope, address, _options):
        self.senders.append(address)
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address not in self.replies:
            envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):
        if "DATA" not in self.replies:
            self.envelopes.append(envelope)
        return self.replies.get("DATA", "250 OK")


@contextmanager
def mail_server(folder, security="starttls", password="", certificate=None, **options):
    """An Inbox whose `lines` of config.toml reach it. With the security "none", it takes mail in clear text."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    (certificate or AUTHORITY.issue_cert("127.0.0.1")).configure_cert(context)
    folder.mkdir(exist_ok=True)
    AUTHORITY.cert_pem.write_to_path(folder / "ca.pem")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    inbox = Inbox(password)
    inbox.lines = {
        "mail_server": "127.0.0.1",
        "mail_port": port,
        "mail_security": "tls" if security == "tls" else "starttls",
        "mail_ca_file": "ca.pem",
        "mail_sender": "risk@example.com",
        "mail_recipients": ["manager@example.com", "analyst@example.com"],
    }
    options |= {"starttls": {"tls_context": context}, "tls": {"ssl_context": context}, "none": {}}[security]
    server = Controller(
        inbox,
        "127.0.0.1",
        port,
        server_hostname="localhost",
        authenticator=inbox.authenticate,
        auth_require_tls=security == "starttls",
        **options,
    )
    server.start()
    try:
        yield inbox
    finally:
        server.stop()
