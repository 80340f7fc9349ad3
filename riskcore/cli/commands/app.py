"""`riskcore app`: serve the dashboard."""

import os
import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit

from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.errors import InputError
from riskcore.locations import APP_FOLDER
from riskcore.review.storage.location import DOWNLOADS_VARIABLE, SHARED_VARIABLE, is_loopback
from riskcore.review.team import TEAM_VARIABLE, Team, check_provider, read_team
from riskcore.text import _

SHARED_UPLOAD_MEGABYTES, TEAM_UPLOAD_MEGABYTES = 25, 200
EVERY_ADDRESS = ("0.0.0.0", "::")


def add_arguments(parser: Parser) -> None:
    """Add the flags that say where the dashboard is served, and to whom."""
    add = parser.add_argument
    add("--port", type=number, help=_("the port to listen on; 8501, or the next free one"))
    add("--no-browser", action="store_true", help=_("do not open a browser window"))
    add(
        "--shared", action="store_true", help=_("serve a class over the network, with the store switched off")
    )
    add("--team", metavar="FILE", type=Path, help=_("serve the store to the people named in this TOML file"))
    add("--address", help=_("the address to listen on; 127.0.0.1, or with --shared all of them"))
    add(
        "--downloads",
        metavar="on|off",
        help=_("whether prices can be downloaded; with --shared, off by default"),
    )


def streamlit_flags(arguments: Arguments, team: Team | None = None) -> list[str]:
    """The flags for `streamlit run`. An address that others can reach is refused without --shared or a team."""
    address = arguments.address or (EVERY_ADDRESS[0] if arguments.shared else "127.0.0.1")
    if not (arguments.shared or team or is_loopback(address)):
        raise InputError(
            "Others could reach {address}. Add --shared, which switches off workspaces and history.",
            address=address,
        )
    # Unless it is told which address to show, Streamlit asks the internet for this machine's.
    shown = socket.gethostname() if address in EVERY_ADDRESS else address
    flags = [f"--server.address={address}", f"--browser.serverAddress={shown}"]
    # Visitors may know a shared server by any name, and it has no store for a hostile page to reach.
    hosts = ["*"] if arguments.shared else list(dict.fromkeys(["localhost", "127.0.0.1", address]))
    if team:
        hosts = [*hosts, urlsplit(team.origin).hostname]
        flags += [f"--secrets.files={arguments.team}", f"--server.corsAllowedOrigins={team.origin}"]
        flags.append(f"--server.maxUploadSize={TEAM_UPLOAD_MEGABYTES}")
    flags += [f"--server.allowedHosts={host}" for host in hosts]
    if arguments.shared:
        flags += [f"--server.maxUploadSize={SHARED_UPLOAD_MEGABYTES}", "--client.showErrorDetails=none"]
    if arguments.port is not None:
        if not (isinstance(arguments.port, int) and 0 < arguments.port < 65536):
            raise InputError("--port must be a whole number from 1 to 65535.")
        flags.append(f"--server.port={arguments.port}")
    if arguments.no_browser or arguments.shared or team:
        flags.append("--server.headless=true")
    return flags


def _checked_team(arguments: Arguments) -> Team:
    """The team, once its sign-in is known to work as far as that can be tried without a person."""
    if arguments.shared:
        raise InputError("Give --team or --shared, not both.")
    arguments.team = Path(arguments.team).resolve()
    if arguments.team.suffix != ".toml":
        raise InputError("The name of the team's file must end in .toml.")
    team = read_team(arguments.team)
    where = urlsplit(team.redirect_uri)
    # Without TLS there is no proxy in between, so the provider sends people straight back to this port.
    if where.scheme == "http":
        if arguments.port not in (None, port := where.port or 80):
            raise InputError(
                "redirect_uri has port {port}, and --port another. Make them the same.", port=str(port)
            )
        arguments.port = port
    check_provider(team)
    return team


def run(arguments: Arguments) -> int:
    """Hand the process over to Streamlit's server."""
    team = _checked_team(arguments) if arguments.team else None
    flags = streamlit_flags(arguments, team)
    if arguments.downloads:
        if arguments.downloads not in ("on", "off"):
            raise InputError("--downloads must be on or off.")
        os.environ[DOWNLOADS_VARIABLE] = arguments.downloads
    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit would also look these up whenever a request came from an origin that it does not know.
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
    if arguments.shared:
        os.environ[SHARED_VARIABLE] = "1"
        print(_("Shared server: each visitor's data stays in their session, and nothing is stored."))
    if team:
        os.environ[TEAM_VARIABLE] = str(arguments.team)
        print(_("Team server: people sign in at {address}.", address=team.origin))
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *flags]
    cli.main()
    return 0
