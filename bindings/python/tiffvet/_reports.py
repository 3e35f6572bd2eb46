"""The command's JSON as typed objects. A key that may be absent has its default here."""
from __future__ import annotations

from typing import Any, Literal, NamedTuple, Sequence, TypedDict

Verdict = Literal["valid", "nonconforming", "unverified", "invalid"]


class Region(TypedDict):
    """A rectangle of pixels, in the image as it is stored."""

    left: int
    top: int
    width: int
    height: int


class _Record(dict[str, Any]):
    """A dict, so that json.dumps takes it, whose keys are attributes too."""

    def __init__(self, keys: dict[str, Any]) -> None:
        super().__init__(keys)
        vars(self).update(self)


class Finding(_Record):
    """A rule that was broken, and where."""

    rule: str
    severity: Literal["error", "warning", "note"]
    offset: int
    path: str
    message: str
    count: int
    unverified: bool = False
    pages: Sequence[int] = ()
    page: int | None = None
    rows: Sequence[int] | None = None
    regions: Sequence[Region] = ()


class Change(_Record):
    """Something that cleaning dropped, mended or kept."""

    what: str
    count: int
    bytes: int
    rule: str | None = None


class _Report:
    """What every report says of the input."""

    file: str
    file_hex: str | None = None
    format: Literal["tiff", "jpeg", "unknown"]
    verdict: Verdict
    findings: list[Finding]

    def __init__(self, keys: dict[str, Any]) -> None:
        vars(self).update(keys, findings=[Finding(finding) for finding in keys["findings"]])

    def as_dict(self) -> dict[str, Any]:
        """Returns the keys that are present, for json.dumps."""
        return dict(vars(self))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in vars(self).items())
        return f"{type(self).__name__}({keys})"


class Result(_Report):
    """What `check` found. As a boolean it is `passes`, so `if check(data):` is safe."""

    passes: bool
    dropped: int = 0
    width: int | None = None
    height: int | None = None
    page_count: int | None = None
    quick: bool = False

    def __bool__(self) -> bool:
        return self.passes


class CleanReport(_Report):
    """What `clean` did. `verdict` and `findings` are those of the input."""

    status: Literal["cleaned"]
    size: int
    dropped: list[Change]
    mended: list[Change]
    kept: list[Change]
    findings_dropped: int = 0

    def __init__(self, keys: dict[str, Any]) -> None:
        super().__init__(keys)
        for kind in "dropped", "mended", "kept":
            setattr(self, kind, [Change(change) for change in keys[kind]])


class CleanError(Exception):
    """`clean` refused the file. It is no ValueError, which stands for a mistake of the caller's."""

    def __init__(self, report: dict[str, Any]) -> None:
        # Pickle rebuilds an exception from these arguments, as when it leaves a worker process.
        super().__init__(report)
        self.report = report
        self.status: Literal["invalid", "unverified", "limit", "unsupported"] = report["status"]
        self.refusal: str = report["refusal"]
        self.verdict: Verdict = report["verdict"]
        self.findings = [Finding(finding) for finding in report["findings"]]

    def __str__(self) -> str:
        return f"not cleaned: {self.refusal}"


class BuildInfo(NamedTuple):
    """The version, whether each optional library is there, and each policy's summary."""

    version: str
    libraries: dict[str, bool]
    policies: dict[str, str]
