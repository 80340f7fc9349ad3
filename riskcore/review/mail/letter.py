"""A mail of plain text, in which nothing that a user named can become markup, a header or a line of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from email.header import Header
from email.mime.application import MIMEApplication
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import formatdate, make_msgid


@dataclass(frozen=True)
class Letter:
    """A subject, the `lines` of the body, and the `pdfs` to attach by their file names."""

    subject: str
    lines: tuple[str, ...]
    pdfs: Mapping[str, bytes] = field(default_factory=dict)

    def as_bytes(self, sender: str, recipients: Sequence[str]) -> bytes:
        """The message as it is sent, all in ASCII."""
        body = "".join(f"{one_line(line)}\r\n" for line in self.lines)
        mail = MIMEMultipart(_subparts=[MIMEText(body, "plain", "utf-8")])
        for name, content in self.pdfs.items():
            mail.attach(part := MIMEApplication(content, "pdf"))
            part.add_header("Content-Disposition", "attachment", filename=name)
        # Not EmailMessage: it decodes a name written as =?utf-8?q?…?=, and so lets a line break into the headers.
        mail["Subject"] = Header(one_line(self.subject), "utf-8", header_name="Subject").encode()
        mail["From"], mail["To"] = sender, ", ".join(recipients)
        mail["Date"] = formatdate(localtime=True)
        mail["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
        # So that nobody's out-of-office reply answers it (RFC 3834).
        mail["Auto-Submitted"] = "auto-generated"
        return mail.as_bytes(policy=mail.policy.clone(linesep="\r\n"))


def one_line(text: str) -> str:
    """Text with a space in place of each line break or control code."""
    return "".join(character if character.isprintable() else " " for character in text)
