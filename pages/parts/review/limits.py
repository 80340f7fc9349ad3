"""The panel in which limits are set."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import results, state
from pages.common.inputs import bound, bound_choice, callback, choose, fold, kept_input, number_box
from pages.common.text import escape, say
from pages.common.uploads import file_input
from riskcore.analytics.attribution.parts import groupings_of
from riskcore.methods import METHODS
from riskcore.portfolio.grouping import group_label
from riskcore.present.attribution import split_choices
from riskcore.present.common.sentences import terms, with_unit
from riskcore.present.review import fund as review_fund
from riskcore.present.review.sentences import limit_name
from riskcore.readers import Upload
from riskcore.review.daily import Review
from riskcore.review.limits import MEASURES, Limit, check_limits, with_limit
from riskcore.review.ucits import Reference
from riskcore.text import _

MAX_BOOKS_OFFERED = 7
COLUMNS = 4
# Set while the relative limit is chosen and its reference portfolio is yet to be given.
AWAITED = "limit-reference-awaited"


def show_limits_editor(review: Review) -> None:
    """Show a field for the limit on the total and on each book, and for any on a tag, with its present risk."""
    st.markdown(
        say(
            "**Limits on the VaR at {terms}.** Type an amount, or clear one to remove it. The VaR is now {var:money}.",
            terms=terms(review),
            var=review.var,
        )
    )
    limits, books = state.workspace().limits, review.result.portfolio.books
    offered = [None, *sorted(books, key=lambda book: book.count("/"))[:MAX_BOOKS_OFFERED]]
    # A place is a limit without its amount.
    places = dict.fromkeys(_new(1, "book", book) for book in offered) | {
        replace(one, amount=1): one for one in limits if not one.rule
    }
    ordered = sorted(places, key=lambda place: place.order)
    uses = results.cached(
        "limit-places", lambda: check_limits(review.result, ordered), review.method, *ordered
    )
    used = {use.limit: use.used for use in uses}
    for first in range(0, len(ordered), COLUMNS):
        for column, place in zip(st.columns(COLUMNS), ordered[first : first + COLUMNS], strict=False):
            with column:
                _show_amount(review, place, places[place])
                if (now := used[place]) is not None:
                    st.caption(
                        say("{measure} now: {amount:money}", measure=MEASURES[place.measure], amount=now)
                    )
    _show_rule(review)
    fold(_("More options"), "limit-options", partial(_more_options, review), ":material/tune:")


def _show_rule(review: Review) -> None:
    """The choice of a fund's rule. The limit in force stays until a reference portfolio has been accepted."""
    limit = next((one for one in state.workspace().limits if one.rule), None)
    reference = limit.reference if limit else None
    chosen = (
        "relative" if reference or state.kept(AWAITED) == state.visit() else "absolute" if limit else "none"
    )
    choices = {
        "none": _("None"),
        "absolute": _("UCITS absolute: 20% of net assets"),
        "relative": _("UCITS relative: twice a reference portfolio"),
    }
    left, right = st.columns(2)
    with left:
        bound_choice(
            _("A fund's limit on the VaR at 99% over 20 days"), choices, chosen, _choose_rule, "limit-rule"
        )
        if chosen == "relative" and not reference:
            st.caption(_("The relative limit starts once you give the reference portfolio."))
        if (use := review.rule_use) is not None:
            st.caption(" ".join(map(say, review_fund.limit_sentences(use, review.currency))))
    if chosen == "relative":
        with right:
            file_input(
                _("The reference portfolio: a positions file"),
                "limit-reference",
                lambda files: _set_reference(files[0]),
                help=_(
                    "Weights are enough: it is scaled to the fund's net assets. Its prices must be loaded."
                ),
            )


def _choose_rule(choice: str) -> None:
    state.keep(AWAITED, state.visit() if choice == "relative" else None)
    others = tuple(one for one in state.workspace().limits if not one.rule)
    if choice != "relative":
        state.update(limits=others if choice == "none" else with_limit(others, Limit.of_ucits()))


def _set_reference(upload: Upload) -> None:
    reference = Reference.read(upload)
    reference.prepared(results.market(), results.outstanding(), state.settings())
    state.update(limits=with_limit(state.workspace().limits, Limit.of_ucits(reference)))
    state.keep(AWAITED, None)


def _new(amount: float, by: str, group: str | None, measure: str = "var", is_share: bool = False) -> Limit:
    settings = state.settings()
    return Limit(
        amount,
        group if by == "book" else None,
        tag=(by, group) if group and by != "book" else None,
        measure=measure,
        is_share=is_share,
        confidence=settings.confidence,
        horizon=settings.horizon,
    )


def _show_amount(review: Review, place: Limit, limit: Limit | None) -> None:
    scale, name = 100 if place.is_share else 1, limit_name(place, review)

    def store(amount: float | None) -> None:
        others = tuple(one for one in state.workspace().limits if one != limit)
        state.update(
            limits=others if amount is None else with_limit(others, replace(place, amount=amount / scale))
        )

    bound(
        number_box,
        escape(with_unit(name, _("% of value") if place.is_share else review.currency)),
        limit and round(float(limit.amount) * scale, 10),
        store,
        f"limit-{place}",
        optional=True,
        placeholder=_("No limit"),
    )


def _more_options(review: Review) -> None:
    workspace = state.workspace()
    left, right = st.columns(2)
    with left:
        bound(
            number_box,
            _("Warn from this share of a limit (%)"),
            round(100.0 * workspace.warn_from, 10),
            lambda share: state.update(warn_from=round(share / 100, 12)),
            "warn-from",
        )
    with right:
        labels = {name: str(method.label) for name, method in METHODS.items()}
        bound(
            st.selectbox,
            _("Method of the review and its limits"),
            workspace.headline_method,
            lambda name: state.update(method=name),
            "review-method",
            options=list(labels),
            format_func=labels.__getitem__,
        )
    st.markdown(say("**Another limit**, at {terms}", terms=terms(review)))
    groupings = results.cached("groupings", lambda: groupings_of(review.result))
    by, kinds = "book", split_choices(dict.fromkeys(["book", *groupings]))
    if len(kinds) > 1:
        by = choose(_("Limit on"), kinds, "limit-by", width=300)
    names = groupings[by].groups if by in groupings else {}
    groups = ({"": _("Total")} if by == "book" else {}) | {one: group_label(by, one) for one in names}
    columns = st.columns([3, 2, 3, 3, 2], vertical_alignment="bottom")
    with columns[0]:
        group = choose(escape(kinds[by]), groups, "limit-book" if by == "book" else f"limit-group-{by}")
    with columns[1]:
        measure = choose(_("Measure"), MEASURES, "limit-measure")
    with columns[2]:
        units = {False: review.currency or _("base currency"), True: _("% of the portfolio's value")}
        is_share = choose(_("Unit"), units, "limit-unit")
    with columns[3]:
        amount = kept_input(number_box, _("Amount"), "limit-amount", None)

    def add() -> None:
        typed = state.kept("limit-amount") or 0.0
        limit = _new(typed / (100 if is_share else 1), by, group or None, measure, is_share)
        state.update(limits=with_limit(state.workspace().limits, limit))

    columns[4].button(_("Add"), on_click=callback(add), disabled=amount is None, width="stretch")
