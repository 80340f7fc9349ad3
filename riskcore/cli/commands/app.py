"""`riskcore app`: serve the dashboard."""

import os
import socket
import sys

from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.errors import InputError
from riskcore.locations import APP_FOLDER
from riskcore.review.storage.location import DOWNLOADS_VARIABLE, SHARED_VARIABLE, is_loopback
from riskcore.text import _

SHARED_UPLOAD_MEGABYTES = 25
EVERY_ADDRESS = ("0.0.0.0", "::")


def add_arguments(parser: Parser) -> None:
    """Add the flags that say where the dashboard is served, and to whom."""
    add = parser.add_argument
    add("--port", type=number, help=_("the port to listen on; 8501, or the next free one"))
    add("--no-browser", action="store_true", help=_("do not open a browser window"))
    add(
        "--shared", action="store_true", help=_("serve a class over the network, with the store switched off")
    )
    add("--address", help=_("the address to listen on; 127.0.0.1, or with --shared all of them"))
    add(
        "--downloads",
        metavar="on|off",
        help=_("whether prices can be downloaded; with --shared, off by default"),
    )


def streamlit_flags(arguments: Arguments) -> list[str]:
    """The flags for `streamlit run`. An address that others can reach is refused without --shared."""
    address = arguments.address or (EVERY_ADDRESS[0] if arguments.shared else "127.0.0.1")
    if not (arguments.shared or is_loopback(address)):
        raise InputError(
            "Others could reach {address}. Add --shared, which switches off workspaces and history.",
            address=address,
        )
    # Unless it is told which address to show, Streamlit asks the internet for this machine's.
    shown = socket.gethostname() if address in EVERY_ADDRESS else address
    flags = [f"--server.address={address}", f"--browser.serverAddress={shown}"]
    # Visitors may know a shared server by any name, and it has no store for a hostile page to reach.
    hosts = ["*"] if arguments.shared else dict.fromkeys(["localhost", "127.0.0.1", address])
    flags += [f"--server.allowedHosts={host}" for host in hosts]
    if arguments.shared:
        flags += [f"--server.maxUploadSize={SHARED_UPLOAD_MEGABYTES}", "--client.showErrorDetails=none"]
    if arguments.port is not None:
        if not (isinstance(arguments.port, int) and 0 < arguments.port < 65536):
            raise InputError("--port must be a whole number from 1 to 65535.")
        flags.append(f"--server.port={arguments.port}")
    if arguments.no_browser or arguments.shared:
        flags.append("--server.headless=true")
    return flags


def run(arguments: Arguments) -> int:
    """Hand the process over to Streamlit's server."""
    flags = streamlit_flags(arguments)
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
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *flags]
    cli.main()
    return 0
