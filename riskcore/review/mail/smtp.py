"""Hand a letter to the mail server. Neither it nor the password is sent before the certificate is verified."""

import smtplib
import ssl
from base64 import b64encode
from contextlib import closing, suppress

from riskcore.errors import InputError
from riskcore.review.mail.account import PASSWORD_VARIABLE, MailAccount
from riskcore.review.mail.letter import Letter, one_line
from riskcore.text import Message, message

SECONDS_TO_WAIT = 60
MAX_REPLY_LENGTH = 200
_CONTINUE, _SIGNED_IN = 334, 235


def send(letter: Letter, account: MailAccount) -> tuple[str, ...]:
    """Send a letter, and give the recipients that the server refused. Raises InputError if it took it for none."""
    content = letter.as_bytes(account.sender, account.recipients)
    try:
        with closing(_connect(account)) as server:
            if account.security == "starttls":
                _start_tls(server, account)
            if account.user:
                _sign_in(server, account)
            refused = server.sendmail(account.sender, account.recipients, content)
            # The server has the letter by now, however it says goodbye.
            with suppress(OSError):
                server.quit()
    except (OSError, UnicodeError) as error:
        raise InputError(_explained(error, account)) from None
    return tuple(refused)


def _connect(account: MailAccount) -> smtplib.SMTP:
    if account.security == "tls":
        return smtplib.SMTP_SSL(
            account.server, account.port, timeout=SECONDS_TO_WAIT, context=account.context
        )
    return smtplib.SMTP(account.server, account.port, timeout=SECONDS_TO_WAIT)


def _start_tls(server: smtplib.SMTP, account: MailAccount) -> None:
    server.ehlo_or_helo_if_needed()
    if not server.has_extn("starttls"):
        raise InputError(
            "{server} does not offer STARTTLS, and mail is never sent unencrypted. Check mail_port and mail_security.",
            server=account.server,
        )
    server.starttls(context=account.context)


def _sign_in(server: smtplib.SMTP, account: MailAccount) -> None:
    if (account.user + account.password).isascii():
        server.login(account.user, account.password)
        return
    # smtplib cannot send an ñ, although both mechanisms take UTF-8.
    server.ehlo_or_helo_if_needed()
    is_plain = "PLAIN" in server.esmtp_features.get("auth", "").upper().split()
    code, reply = server.docmd("AUTH", "PLAIN" if is_plain else "LOGIN")
    for answer in [f"\0{account.user}\0{account.password}"] if is_plain else [account.user, account.password]:
        if code == _CONTINUE:
            code, reply = server.docmd(b64encode(answer.encode(errors="surrogateescape")).decode())
    if code != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _explained(error: Exception, account: MailAccount) -> Message:
    server = f"{account.server}:{account.port}"
    if isinstance(error, ssl.SSLCertVerificationError):
        return message(
            "The certificate of {server} is not trusted ({reason}). Check mail_server, or name your own authority "
            "in mail_ca_file.",
            server=server,
            reason=error.verify_message.rstrip("."),
        )
    if isinstance(error, smtplib.SMTPAuthenticationError):
        # Only the code, since a server may repeat what it was sent.
        return message(
            "{server} refused the user or the password (code {code}). Check mail_user, and {variable} or "
            "mail_password.",
            server=server,
            code=str(error.smtp_code),
            variable=PASSWORD_VARIABLE,
        )
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if isinstance(error, smtplib.SMTPResponseException):
        said = (
            error.smtp_error.decode(errors="replace")
            if isinstance(error.smtp_error, bytes)
            else error.smtp_error
        )
        said = said.replace(account.password, "…") if account.password else said
        return message(
            "{server} refused it, and said “{reply}”. Check mail_sender, mail_recipients and mail_user.",
            server=server,
            reply=one_line(f"{error.smtp_code} {said}")[:MAX_REPLY_LENGTH],
        )
    return message(
        "The connection to {server} failed ({reason}). Check mail_server, mail_port and mail_security.",
        server=server,
        reason=(getattr(error, "strerror", None) or str(error)).rstrip("."),
    )
