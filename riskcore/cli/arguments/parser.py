"""An argument parser whose complaints are InputErrors, in the user's language."""

import argparse
import re
from collections.abc import Iterable, Sequence
from typing import NoReturn

from riskcore.errors import InputError, nearest_names
from riskcore.text import _
from riskcore.typed_numbers import read_number

Arguments = argparse.Namespace


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def add_usage(
        self,
        usage: str | None,
        actions: Iterable[argparse.Action],
        groups: Iterable[argparse._MutuallyExclusiveGroup],
        prefix: str | None = None,
    ) -> None:
        super().add_usage(usage, actions, groups, _("usage") + ": ")


class Parser(argparse.ArgumentParser):
    """The argument parser of one command, with --help and --lang. It raises InputError rather than exit."""

    def __init__(self, program: str, description: str) -> None:
        # An abbreviation that works today would break when a later release adds a flag that starts alike.
        super().__init__(
            program,
            usage=f"{program} [{_('options')}] …",
            description=description,
            formatter_class=_Formatter,
            allow_abbrev=False,
            add_help=False,
        )
        self._positionals.title, self._optionals.title = _("arguments"), _("options")
        self.add_argument("-h", "--help", action="help", help=_("show this help"))
        self.add_argument(
            "--lang", metavar="en|es|es-CO", help=_("language; es-CO writes numbers as 1.234,56")
        )

    @property
    def file_flags(self) -> dict[str, str]:
        """The flag of each argument whose value is a FILE, by the argument's name."""
        return {one.dest: "".join(one.option_strings) for one in self._actions if one.metavar == "FILE"}

    def read(self, words: Sequence[str]) -> Arguments:
        """The parsed arguments. An unknown flag is refused with the nearest known ones."""
        arguments, unknown = self.parse_known_intermixed_args(words)
        if unknown:
            flags = [flag for action in self._actions for flag in action.option_strings]
            raise InputError(
                "{program} has no option {word}. Nearest names: {nearest}.",
                program=self.prog,
                word=unknown[0],
                nearest=nearest_names(unknown[0], flags),
            )
        if arguments.lang and not re.fullmatch(r"(en|es)([-_]\w+)?", arguments.lang, re.IGNORECASE):
            raise InputError("--lang must be en or es, not “{value}”.", value=arguments.lang)
        return arguments

    def error(self, message: str) -> NoReturn:
        if bad := re.fullmatch(r"argument (\S+): invalid \w+ value: '(.*)'", message, re.DOTALL):
            raise InputError("{flag} needs a number, not “{value}”.", flag=bad[1], value=bad[2])
        if bare := re.fullmatch(r"argument (\S+): expected .*", message):
            raise InputError(
                "{flag} needs a value after it. See {program} --help.", flag=bare[1], program=self.prog
            )
        raise InputError(
            "The command cannot be read ({problem}). See {program} --help.",
            problem=message,
            program=self.prog,
        )


def number(text: str) -> int | float:
    """A flag's value as a number. Whether it must be whole, and its range, are for the library to say."""
    if (value := read_number(text.replace("_", ""))) is None:
        raise ValueError(text)
    return int(value) if value.is_integer() else value


def language_asked(words: Sequence[str]) -> str:
    """The value of --lang, read ahead of the parser so that its help and its errors are translated too."""
    found = re.search(r"(?:^|\0)--lang[\0=]([^\0]+)", "\0".join(words))
    return found[1] if found else "en"
