"""riskcore app"""

import sys

from riskcore.cli.parsing import Arguments, Parser, number
from riskcore.errors import InputError
from riskcore.locations import APP_FOLDER
from riskcore.text import _


def add_arguments(parser: Parser) -> None:
    parser.add_argument("--port", type=number, help=_("the port to listen on; 8501, or the next free one"))
    parser.add_argument("--no-browser", action="store_true", help=_("do not open a browser window"))


def run(arguments: Arguments) -> int:
    from streamlit.web import cli

    flags = ["--server.address=127.0.0.1"]
    if arguments.port is not None:
        if not (isinstance(arguments.port, int) and 0 < arguments.port < 65536):
            raise InputError("--port must be a whole number from 1 to 65535.")
        flags.append(f"--server.port={arguments.port}")
    if arguments.no_browser:
        flags.append("--server.headless=true")
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *flags]
    cli.main()
    return 0
