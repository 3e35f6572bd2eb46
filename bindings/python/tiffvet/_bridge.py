"""Calls the C function of bindings/bridge/bridge.h, which describes the request and the answer."""
from __future__ import annotations

import ctypes
import json
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ._input import Source, open_input


class Answer(NamedTuple):
    passes: bool
    report: dict[str, Any]
    file: bytes


class _RawAnswer(ctypes.Structure):
    _fields_ = [("json", ctypes.POINTER(ctypes.c_char)), ("json_size", ctypes.c_size_t),
                ("file", ctypes.POINTER(ctypes.c_char)), ("file_size", ctypes.c_size_t)]


def _load(name: str) -> ctypes.CDLL:
    """A function of a CDLL runs without the GIL."""
    return ctypes.CDLL(str(Path(__file__).absolute().with_name(f"libtiffvet-{name}.so")))


def _load_optional(name: str) -> ctypes.CDLL | None:
    """These parts need libraries of the system. Without one, a file that needs it is refused."""
    try:
        return _load(name)
    except OSError:
        return None


_bridge = _load("bridge")
_bridge.bridge_call.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_void_p, ctypes.c_size_t,
                                ctypes.c_bool, ctypes.c_void_p, ctypes.c_void_p]
_bridge.bridge_call.restype = ctypes.POINTER(_RawAnswer)
_bridge.bridge_free.restype = None

_unpacker: int | None = None
if _unpack := _load_optional("unpack"):
    _unpack.tv_standard_unpacker.restype = ctypes.c_void_p
    _unpacker = _unpack.tv_standard_unpacker()

_recode = _load_optional("recode")
_recoder = _recode.tv_recode_jpeg if _recode else None


def _describe(value: object) -> Iterator[tuple[str, str]]:
    """Gives the type and the text of a value, and then those of its items."""
    if value is None:
        yield "none", ""
    elif isinstance(value, bool):
        yield "boolean", json.dumps(value)
    elif isinstance(value, float) and value.is_integer():
        yield "number", str(int(value))
    elif isinstance(value, numbers.Real):
        yield "number", str(value)
    elif isinstance(value, str):
        yield "string", value
    elif isinstance(value, Iterable) and not isinstance(value, Mapping):
        yield "list", ""
        for item in value:
            yield ("string", item) if isinstance(item, str) else ("other", "")
    else:
        yield "other", ""


def _encode(text: str) -> bytes:
    try:
        return os.fsencode(text)
    except UnicodeEncodeError:
        return text.encode(errors="replace")


def _encode_options(options: Mapping[str, object]) -> Iterator[bytes]:
    for name, value in options.items():
        for kind, text in _describe(value):
            if name == "name":
                # A sender chooses the name, and a NUL in it is no fault of the caller's.
                text = text.replace("\0", "\uFFFD")
            if "\0" in text:
                raise ValueError(f"{name} holds a NUL character")
            yield from (name.encode(), kind.encode(), _encode(text))


def call(operation: str, data: Source, options: Mapping[str, object]) -> Answer:
    encoded = list(_encode_options(options))
    with open_input(data) as source:
        request = b"\0".join([operation.encode(), source.name, *encoded, b""])
        pointer = _bridge.bridge_call(request, len(request), source.address, source.size,
                                      source.is_private, _unpacker, _recoder)
    if not pointer:
        raise MemoryError("tiffvet ran out of memory")
    try:
        raw = pointer.contents
        # Slices are used because ctypes.string_at cannot take 2 GiB or more.
        answer, file = json.loads(raw.json[:raw.json_size]), raw.file[:raw.file_size]
    finally:
        _bridge.bridge_free(pointer)
    if "misuse" in answer:
        raise (TypeError if answer["misuse"] == "type" else ValueError)(answer["message"])
    return Answer(answer["passes"], answer["report"], file)
