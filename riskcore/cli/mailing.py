"""What `daily --mail` sends, and when. Only that flag imports this module."""

from collections.abc import Callable, Sequence
from datetime import date

from riskcore.errors import InputError
from riskcore.present.review.letters import failure_letter, review_letter
from riskcore.review.attention import concerns
from riskcore.review.daily import Review
from riskcore.review.mail.account import MailAccount, read_account
from riskcore.review.mail.letter import Letter
from riskcore.review.mail.smtp import send
from riskcore.review.runs import Run
from riskcore.text import Message, message

# What became of the mail, as `--json` has it, and that in words.
Delivery = tuple[str, Message]


def mail_review(
    review: Review, stored: Run, problems: Sequence[Message], pdf: Callable[[], bytes], *, is_always: bool
) -> Delivery:
    """Mail a stored review, if `is_always` or it needs attention, as it does when the run had `problems`."""
    found = concerns(review, date.today())

    def deliver(account: MailAccount) -> Delivery:
        if not (is_always or found or problems):
            return "not-needed", message("No mail was sent, since nothing needs attention.")
        try:
            content, lacking = pdf(), []
        except Exception as error:
            # A breach must be told even if its report cannot be made.
            content, lacking = (
                None,
                [message("The PDF could not be made. {reason}", reason=_reasons(error)[0])],
            )
        status, outcome = _send(review_letter(review, stored, found, [*problems, *lacking], content), account)
        if lacking:
            return "incomplete", message("{outcome} {problem}", outcome=outcome, problem=lacking[0])
        return status, outcome

    return _attempt(deliver)


def mail_failure(name: str, error: Exception) -> Delivery:
    """Mail that a portfolio's run failed: a missed morning hides any breach."""
    return _attempt(lambda account: _send(failure_letter(name, _reasons(error), date.today()), account))


def _attempt(deliver: Callable[[MailAccount], Delivery]) -> Delivery:
    """Nothing that goes wrong here may change the exit status of a breach."""
    try:
        # The account is read on quiet days too, so that a wrong line is not first found on the day of a breach.
        return deliver(read_account())
    except Exception as error:
        return "failed", message("The mail was not sent. {reason}", reason=_reasons(error)[0])


def _send(letter: Letter, account: MailAccount) -> Delivery:
    if refused := send(letter, account):
        return "incomplete", message(
            "The mail was sent, but not to {addresses}, which the server refused. Check mail_recipients.",
            addresses=refused,
        )
    return "sent", message("Mail sent to {addresses}.", addresses=account.recipients)


def _reasons(error: Exception) -> tuple[Message, ...]:
    if isinstance(error, InputError):
        return error.problems
    # Its own text could hold anything, a password included.
    return (message("There was an unexpected error, of the kind {kind}.", kind=type(error).__name__),)
