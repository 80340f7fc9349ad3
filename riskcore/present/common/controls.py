"""What a change of settings does: which figures it cannot move, and how far it moved the others."""

from collections.abc import Sequence

from riskcore.methods import DEFAULT_METHODS, METHODS
from riskcore.present.common.sentences import amount
from riskcore.settings import SETTINGS, Settings
from riskcore.text import Message, _, formats, message, plural
from riskcore.text.messages import written


def idle_controls(settings: Settings, methods: Sequence[str], unused: Sequence[str] = ()) -> list[Message]:
    """The controls that bear on none of a page's figures, or not on some of its `methods`, and what they move."""
    sentences = []
    if unused:
        sentences.append(
            plural(
                "{names} has no effect here. It moves the VaR.",
                "{names}: no effect here. They move the VaR.",
                len(unused),
                names=[SETTINGS[name].label for name in unused],
            )
        )
    idle = [METHODS[name] for name in methods if not METHODS[name].is_moved_by("decay", settings)]
    if not idle:
        return sentences
    moved = [one.label for one in METHODS.values() if one.is_moved_by("decay", settings)]
    usual = [METHODS[name].label for name in DEFAULT_METHODS if METHODS[name].label in moved]
    facts = {"idle": [one.label for one in idle], "moved": usual or moved}
    if not usual:
        sentences.append(message("With this weighting, λ moves only {moved}.", **facts))
    else:
        sentences.append(
            message("λ and the weighting do not move {idle}. They move {moved} and others.", **facts)
        )
    return sentences


def setting_value(settings: Settings, name: str) -> str:
    """One setting's value as its control shows it."""
    value, setting = getattr(settings, name), SETTINGS[name]
    if value is None:
        return written(setting.blank or formats.MISSING)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return written(setting.choices.get(value, value), "level" if name == "confidence" else "")


def settings_before(before: Settings, now: Settings) -> str:
    """The earlier values of the settings that differ: "Confidence 95%, Horizon 10"."""
    changed = [name for name in SETTINGS if getattr(before, name) != getattr(now, name)]
    return written([f"{SETTINGS[name].label} {setting_value(before, name)}" for name in changed])


def movement(before: tuple[float, float], now: tuple[float, float]) -> str:
    """How far the VaR and the ES moved: "VaR ▲ 32% · ES ▲ 25%". Amounts stand in where a figure is not a loss."""

    def moved(old: float, new: float) -> str:
        arrow, size = "▲" if new > old else "▼", amount(abs(new - old), "", max(abs(old), abs(new)))
        if not size.strip("0.,"):
            return "="
        if min(old, new) <= 0:
            return f"{arrow}\u00a0{size}"
        share = abs(new / old - 1)
        return f"{arrow}\u00a0{formats.percent(share, 1 if share >= 0.001 else 3)}"

    var, es = map(moved, before, now)
    return _("Unchanged") if var == es == "=" else f"{_('VaR')} {var} · {_('ES')} {es}"
