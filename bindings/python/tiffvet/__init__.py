"""Says whether an untrusted TIFF or JPEG is what it claims to be, and cleans it.

    if tiffvet.check(upload, policy="upload").passes: ...
    stored = tiffvet.clean(upload, policy="upload")

The options, the words and the keys are those of the tiffvet command. Both functions release the
GIL, and any number of threads may call them at once.
"""
from __future__ import annotations

from typing import Callable, Iterable

from ._bridge import call
from ._input import Source
from ._reports import BuildInfo, Change, CleanError, CleanReport, Finding, Region, Result, Verdict

__all__ = ["BuildInfo", "Change", "CleanError", "CleanReport", "Finding", "Region", "Result",
           "Source", "Verdict", "build_info", "check", "clean"]


def check(
    data: Source,
    *,
    policy: str | None = None,
    allow: str | Iterable[str] | None = None,
    deny: str | Iterable[str] | None = None,
    name: str | None = None,
    strict: bool = False,
    quick: bool = False,
    deep: bool = False,
    max_memory: int | str | None = None,
    max_work: int | str | None = None,
    max_depth: int | str | None = None,
    max_ifds: int | str | None = None,
    max_entries: int | str | None = None,
    max_scans: int | str | None = None,
    max_tables: int | str | None = None,
    max_inflated: int | str | None = None,
    max_blocks: int | str | None = None,
    max_pixels: int | str | None = None,
    max_findings: int | str | None = None,
) -> Result:
    """Checks a file, given as bytes, as any other buffer, or by its path.

    `policy` is "upload" or "archive". `allow` and `deny` take ids of rules, or their prefixes.
    `name` is the name that the sender gave the file. With `strict`, only a valid file passes. A
    limit is a number, or a string such as "50M".

    A bad file is a result and not an error. This raises TypeError or ValueError for a faulty
    argument, OSError if the path cannot be read, and MemoryError.
    """
    options = dict(locals())
    del options["data"]
    answer = call("check", data, options)
    return Result({**answer.report, "passes": answer.passes})


def clean(
    data: Source,
    *,
    policy: str | None = None,
    allow: str | Iterable[str] | None = None,
    deny: str | Iterable[str] | None = None,
    keep: str | Iterable[str] | None = None,
    on_report: Callable[[CleanReport], object] | None = None,
    max_memory: int | str | None = None,
    max_work: int | str | None = None,
    max_depth: int | str | None = None,
    max_ifds: int | str | None = None,
    max_entries: int | str | None = None,
    max_scans: int | str | None = None,
    max_tables: int | str | None = None,
    max_inflated: int | str | None = None,
    max_blocks: int | str | None = None,
    max_pixels: int | str | None = None,
    max_findings: int | str | None = None,
) -> bytes:
    """Returns a valid file that holds the same picture and nothing else.

    `keep` names further kinds of metadata to keep, such as "exif". `on_report` is called with what
    was dropped and mended. The other arguments are those of `check`.

    Raises CleanError if the file does not pass or cannot be cleaned, and what `check` raises.
    """
    options = dict(locals())
    del options["data"], options["on_report"]
    if on_report is not None and not callable(on_report):
        raise TypeError("on_report takes a function")
    answer = call("clean", data, options)
    if not answer.passes:
        raise CleanError(answer.report)
    if on_report is not None:
        on_report(CleanReport(answer.report))
    return answer.file


def build_info() -> BuildInfo:
    """Says which version this is, and which of the optional libraries it has."""
    return BuildInfo(**call("about", b"", {}).report)


__version__: str = build_info().version
