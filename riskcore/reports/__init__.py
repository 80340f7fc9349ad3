"""Reports: one document, written as HTML, PDF or an Excel workbook, in the current locale."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from riskcore.engine.inputs import Progress, no_progress
from riskcore.errors import InputError
from riskcore.reports.document import Document
from riskcore.reports.inputs import ReportInputs
from riskcore.reports.sections import ALWAYS, SECTIONS, build_document, sections_for
from riskcore.review.daily import Review
from riskcore.review.runs import Standing
from riskcore.review.workspace import Workspace
from riskcore.risk.result import RiskResult
from riskcore.text import current_locale, speaking

__all__ = [
    "ALWAYS",
    "FORMATS",
    "SECTIONS",
    "Report",
    "build_report",
    "check_destination",
    "format_of",
    "sections_for",
    "write_report",
]

FORMATS = {
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True, eq=False)
class Report:
    """A report ready to be rendered: its document, the result behind its live sheets, and its locale."""

    document: Document
    result: RiskResult
    locale: str

    def render(self, kind: str) -> bytes:
        """The content of a file in one of FORMATS, in the locale that the report was built in."""
        with speaking(self.locale):
            return self._render(kind)

    def _render(self, kind: str) -> bytes:
        if kind == "pdf":
            from riskcore.reports import pdf_writer

            return pdf_writer.render(self.document)
        if kind == "xlsx":
            from riskcore.reports import xlsx_writer

            return xlsx_writer.render(self.document, self.result)
        from riskcore.reports import html_writer

        return html_writer.render(self.document)


def build_report(
    review: Review,
    workspace: Workspace,
    *,
    methods: Iterable[str] | None = None,
    sections: Iterable[str] | None = None,
    standing: Standing | None = None,
    progress: Progress = no_progress,
) -> Report:
    """Compute the chosen sections of a report on a review, in the current locale.

    `review` is `build_review(workspace.market(), workspace)`. `methods` are compared with its own.

    `standing` is the store's, and gives the revision, sign-offs and comments.
    """
    subject = ReportInputs(
        review, workspace, None if methods is None else tuple(methods), standing or Standing()
    )
    return Report(build_document(subject, sections, progress), subject.risk, current_locale())


def format_of(path: Path) -> str:
    """The key of FORMATS that a file's suffix names. Raises InputError for any other."""
    if (kind := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError("A report's name must end in .pdf, .html or .xlsx, unlike “{path}”.", path=str(path))
    return kind


def check_destination(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for, once its folder is found. Call it before any long work."""
    kind = format_of(path := Path(path))
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        raise InputError(
            "The folder {folder} does not exist. Create it, or choose another.", folder=str(path.parent)
        )
    return kind


def write_report(
    path: str | os.PathLike[str],
    review: Review,
    workspace: Workspace,
    *,
    methods: Iterable[str] | None = None,
    sections: Iterable[str] | None = None,
    standing: Standing | None = None,
) -> Path:
    """Build a report, as `build_report` does, and write it to `path`.

    The format follows the file's suffix. If writing fails, an earlier file of that name stays as it was.
    """
    kind, path = check_destination(path), Path(path)
    content = build_report(review, workspace, methods=methods, sections=sections, standing=standing).render(
        kind
    )
    draft = path.with_name(f".riskcore-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            "{path} cannot be written: {reason}. Close it if it is open, or choose another place.",
            path=str(path),
            reason=error.strerror or str(error),
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return path
