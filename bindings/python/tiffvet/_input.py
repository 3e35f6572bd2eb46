"""Turns bytes, a buffer or a path into memory that C can read while the GIL is released."""
from __future__ import annotations

import contextlib
import ctypes
import errno
import os
import stat
import sys
from typing import TYPE_CHECKING, Iterator, NamedTuple, Union

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer
elif sys.version_info >= (3, 12):
    from collections.abc import Buffer as ReadableBuffer
else:
    ReadableBuffer = Union[bytes, bytearray, memoryview]

Source = Union[ReadableBuffer, str, os.PathLike[str], os.PathLike[bytes]]


class Input(NamedTuple):
    name: bytes
    address: int | None
    size: int
    is_private: bool  # nothing can change it


class _Export(ctypes.Structure):
    """Py_buffer, of the stable ABI. ctypes alone cannot give the address of a read-only buffer."""

    _fields_ = [("buf", ctypes.c_void_p), ("obj", ctypes.c_void_p), ("len", ctypes.c_ssize_t),
                ("itemsize", ctypes.c_ssize_t), ("readonly", ctypes.c_int), ("ndim", ctypes.c_int),
                ("further_pointers", ctypes.c_void_p * 5)]


# These have prototypes of their own, because other modules may set those in ctypes.pythonapi.
_get_buffer = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_void_p, ctypes.c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi))
_release_buffer = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyBuffer_Release", ctypes.pythonapi))
_PYBUF_SIMPLE = 0


def _open_without_waiting(path: str | bytes, flags: int) -> int:
    return os.open(path, flags | os.O_NONBLOCK | os.O_NOCTTY)


def _read(path: str | bytes) -> bytes:
    """The file is not mapped, because the process would then die if someone cut it short."""
    with open(path, "rb", opener=_open_without_waiting) as file:
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            raise OSError(errno.EINVAL, "Not a regular file", path)
        return file.read()


def _view_of(data: ReadableBuffer) -> memoryview:
    try:
        view = memoryview(data)
    except TypeError:
        hint = "; pass what its read() returns" if hasattr(data, "read") else ""
        raise TypeError(
            f"data takes bytes, a buffer or a path, not {type(data).__name__}{hint}") from None
    if view.c_contiguous and view.nbytes > 0:
        return view
    with view:
        return memoryview(view.tobytes())


@contextlib.contextmanager
def open_input(data: Source) -> Iterator[Input]:
    """While the input is open, its owner can neither resize nor close a buffer."""
    name = b"-"
    if isinstance(data, (str, os.PathLike)):
        path = os.fspath(data)
        name, data = os.fsencode(path), _read(path)
    with _view_of(data) as view:
        export = _Export()
        _get_buffer(view, ctypes.byref(export), _PYBUF_SIMPLE)
        try:
            yield Input(name, export.buf, export.len, type(view.obj) is bytes)
        finally:
            _release_buffer(ctypes.byref(export))
