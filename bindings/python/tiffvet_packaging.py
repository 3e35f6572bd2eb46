"""Packs the wheel for `make wheel`, and is the build backend (PEP 517) through which pip runs make.

It uses the standard library alone, so that an install needs no package index.
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = "build/pip"


def _metadata(version: str) -> bytes:
    return f"""\
Metadata-Version: 2.1
Name: tiffvet
Version: {version}
Summary: Says whether an untrusted TIFF or JPEG is what it claims to be, and cleans it
License: MIT
Classifier: Programming Language :: Python :: Implementation :: CPython
Classifier: Typing :: Typed
Requires-Python: >=3.9
Description-Content-Type: text/markdown

""".encode() + (ROOT / "docs/bindings.md").read_bytes()


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def pack_wheel(folder: Path, version: str, files: list[Path]) -> Path:
    """Writes a wheel whose package holds `files`. The same files give the same bytes."""
    tag = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
    info = f"tiffvet-{version}.dist-info"
    members = {f"tiffvet/{file.name}": file.read_bytes() for file in sorted(files)}
    members[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    members[f"{info}/METADATA"] = _metadata(version)
    members[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: tiffvet\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = "".join(_record_line(name, content) for name, content in members.items())
    members[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = folder / f"tiffvet-{version}-{tag}.whl"
    part = wheel.with_suffix(".part")
    with zipfile.ZipFile(part, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return part.replace(wheel)


def _make(target: str) -> Path:
    """Runs a target that ends by printing the name of what it made."""
    if not shutil.which("make"):
        raise SystemExit("tiffvet is built with GNU make and a C compiler, and make was not found")
    jobs = [] if "-j" in os.environ.get("MAKEFLAGS", "") else [f"-j{os.cpu_count() or 1}"]
    output = subprocess.run(
        ["make", "--silent", "--no-print-directory", *jobs, f"BUILD={BUILD}",
         f"PYTHON={sys.executable}", target],
        cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    return ROOT / output.splitlines()[-1]


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    wheel = _make("wheel")
    shutil.copy(wheel, wheel_directory)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The archive of `make dist`, with the PKG-INFO that Python's tools expect."""
    sources = _make("dist")
    folder = sources.name.removesuffix(".tar.gz")
    metadata = _metadata(folder.removeprefix("tiffvet-"))
    info = tarfile.TarInfo(f"{folder}/PKG-INFO")
    info.size = len(metadata)
    with tarfile.open(sources) as old, tarfile.open(Path(sdist_directory, sources.name),
                                                    "w:gz") as new:
        for member in old:
            if member.name != info.name:
                new.addfile(member, old.extractfile(member) if member.isfile() else None)
        new.addfile(info, io.BytesIO(metadata))
    return sources.name


if __name__ == "__main__":
    print(pack_wheel(Path(sys.argv[1]), sys.argv[2], [Path(name) for name in sys.argv[3:]]))
