"""A team server's door: who the visitor is, and the page that anyone else gets."""

import time
from collections.abc import Hashable

import streamlit as st

from riskcore.review.access import OWNER, Access, AccessError
from riskcore.review.team import current_team, is_team_server, origin_of
from riskcore.text import _

# `st.logout` only clears the cookie, and the browser's other tabs have already shown theirs.
_signed_out: set[Hashable] = set()

# A sign-in always comes back to the home page, so the tab remembers the address that was asked for.
_REMEMBER = 'sessionStorage.setItem("riskcore-asked", location.pathname + location.search);'
_RETURN = """{
  const asked = sessionStorage.getItem("riskcore-asked");
  sessionStorage.removeItem("riskcore-asked");
  if (asked && asked !== "/") location.replace(location.origin + asked);
}"""


def _sign_in_key() -> Hashable:
    return st.user.get("sub"), st.user.get("iat"), st.user.get("nonce")


def is_signed_in() -> bool:
    """Whether the visitor has a sign-in that has neither expired nor been ended."""
    if not st.user.get("is_logged_in") or _sign_in_key() in _signed_out:
        return False
    return not current_team().has_expired(st.user.to_dict(), time.time())


def access() -> Access:
    """What the visitor may do at this moment. Raises AccessError if they may see nothing."""
    if not is_team_server():
        return OWNER
    if not is_signed_in():
        raise AccessError("Sign in to see this team's portfolios.")
    return current_team().admit(st.user.to_dict())


def sign_out() -> None:
    """End the sign-in, in every tab that has it."""
    _signed_out.add(_sign_in_key())
    st.logout()


def show_account() -> None:
    """On a team server, who is signed in, and the way out."""
    if is_team_server():
        st.text(_("Signed in as {email}.", email=access().person))
        st.button(_("Sign out"), "sign-out", on_click=sign_out, icon=":material/logout:")


def return_to_asked_address() -> None:
    """Just after a sign-in, go on to the address that the visitor had asked for."""
    if is_team_server():
        st.html(f"<script>{_RETURN}</script>", unsafe_allow_javascript=True)


def show_way_in() -> None:
    """The button that leads to the provider, or away from an account that has no role here."""
    origin = current_team().origin
    if st.context.url and origin_of(st.context.url) != origin:
        st.link_button(_("Sign in at {address}", address=origin), origin, type="primary")
    elif is_signed_in():
        st.button(_("Sign out"), on_click=sign_out)
    else:
        st.button(_("Sign in"), on_click=st.login, type="primary")
        if _sign_in_key() not in _signed_out:
            st.html(f"<script>{_REMEMBER}</script>", unsafe_allow_javascript=True)
