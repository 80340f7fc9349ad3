"""riskcore with two planted troubles: a review at 13 periods fails, and one at 7 waits for a file."""

import sys
import time

from riskcore.cli import main
from riskcore.review import daily
from riskcore.review.storage.location import store_path

begin, finish = daily.begin_review, daily.finish_review


def begin_review(market, workspace, *more, **options):
    if workspace.settings.horizon == 13:
        raise ZeroDivisionError("a planted fault")
    time.sleep(0.2 * (workspace.settings.horizon == 7))
    return begin(market, workspace, *more, **options)


def finish_review(begun, *more, **options):
    while begun.settings.horizon == 7 and not store_path().with_name("go-on").exists():
        time.sleep(0.05)
    return finish(begun, *more, **options)


if __name__ == "__main__":
    daily.begin_review, daily.finish_review = begin_review, finish_review
    sys.exit(main())
