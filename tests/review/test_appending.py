"""Adding the day's prices."""

from dataclasses import replace

import pytest

from riskcore import Settings
from riskcore.readers import AmbiguityError, Upload
from riskcore.review.append_prices import add_prices
from riskcore.review.storage import codec
from tests.markets import as_upload
from tests.review.desk import PRICES, desk, review_of

YESTERDAY = desk(PRICES.iloc[:-1], settings=Settings(as_of="2024-12-02"))


def test_one_new_row_extends_the_history_and_frees_the_date():
    addition = add_prices(YESTERDAY, [as_upload(PRICES.iloc[-1:], "today.csv")])
    assert addition.market.frame.equals(desk().market().frame) and addition.workspace.settings.as_of is None
    assert (list(addition.new_dates), list(addition.notes)) == ([PRICES.index[-1]], [])


def test_a_past_value_that_would_change_is_shown():
    new = PRICES.iloc[-3:].copy()
    new.iloc[0, 1] += 1
    (revision,) = add_prices(YESTERDAY, [as_upload(new, "today.csv")]).revisions.itertuples(index=False)
    assert tuple(revision) == (
        new.index[0],
        "A1",
        pytest.approx(PRICES.iloc[-3, 1]),
        pytest.approx(new.iloc[0, 1]),
    )


def test_an_accepted_revision_stays_a_note_and_no_longer_a_warning():
    accepted = add_prices(YESTERDAY, [as_upload(PRICES.iloc[-2:] * [1.01, 1, 1], "today.csv")]).workspace
    for workspace, is_warning in ((accepted, False), (replace(accepted, accepted=()), True)):
        (entry,) = (entry for entry in review_of(workspace).notes if "disagree" in str(entry))
        assert entry.is_warning == is_warning


def test_a_correction_stays_on_record_when_its_file_is_dropped():
    corrected = PRICES.copy()
    corrected.iloc[-2, 0] = 99.5
    workspace = add_prices(YESTERDAY, [as_upload(corrected, "fresh.csv")]).workspace
    workspace = codec.loads(type(workspace), codec.dumps(workspace, files := {}), files.__getitem__)
    (entry,) = (entry for entry in review_of(workspace).notes if "corrected" in str(entry))
    assert len(workspace.uploads) == 1 and not entry.is_warning
    assert str(entry).startswith("A0 on 30 Dec 2024")
    assert (entry.values["old"], entry.values["new"]) == (PRICES.iloc[-2, 0], 99.5)


def test_a_misnamed_series_is_pointed_out():
    addition = add_prices(
        YESTERDAY, [as_upload(PRICES.iloc[-1:].rename(columns={"A1": "A1.MX"}), "today.csv")]
    )
    assert (addition.new_series, addition.lagging) == (("A1.MX",), ("A1",))


def test_a_fresh_download_replaces_the_old_only_if_nothing_is_lost():
    holed = PRICES.copy()
    holed.iloc[5, 0] = None
    additions = [
        add_prices(YESTERDAY, [as_upload(prices, "fresh.csv")]) for prices in (PRICES, holed, PRICES.iloc[1:])
    ]
    assert [len(addition.workspace.uploads) for addition in additions] == [1, 2, 2]
    assert all(addition.market.frame.equals(desk().market().frame) for addition in additions)


def test_the_same_prices_again_change_nothing():
    assert add_prices(YESTERDAY, [as_upload(PRICES.iloc[-3:-1], "again.csv")]).changes_nothing


@pytest.mark.parametrize(("style", "day"), [("%d/%m/%Y", "2025-01-02"), ("%m/%d/%Y", "2025-02-01")])
def test_a_doubtful_date_is_read_as_the_history_was(style, day):
    today = Upload("today.csv", b"date,A0,A1,A2\n02/01/2025,100.5,101.5,102.5\n")
    workspace = replace(desk(), uploads=(Upload("history.csv", PRICES.to_csv(date_format=style).encode()),))
    assert str(add_prices(workspace, [today]).new_dates[0].date()) == day
    with pytest.raises(AmbiguityError):
        add_prices(desk(), [today])
