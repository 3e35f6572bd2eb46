"""Writes the first page of a TIFF to standard output, as tifffile decodes it.

tifffile gives stored samples, so this handles only unsigned grey, RGB and palette images.
"""
import lzma
import sys
import traceback
import zlib

import numpy
import tifffile

REFUSALS = (ValueError, NotImplementedError, tifffile.TiffFileError, zlib.error, lzma.LZMAError)
CRASHED = 101
WHITE_IS_ZERO, RGB, PALETTE = 0, 2, 3


def write_netpbm(path: str) -> None:
    pages = tifffile.TiffFile(path).pages
    if not pages:
        raise ValueError("there is no page")
    page = pages[0]
    # The axes are plane, depth, row, column and sample, and there are either planes or samples.
    stored = page.asarray(squeeze=False)
    if stored.size == 0 or not isinstance(page.bitspersample, int):
        raise ValueError("there are no samples, or they are of mixed depths")
    pixels = numpy.concatenate(stored[:, 0], axis=2).astype(numpy.uint64)
    pixels = pixels[:, :, :3 if page.photometric == RGB else 1]
    pixels >>= max(page.bitspersample - 16, 0)
    maxval = (1 << min(page.bitspersample, 16)) - 1
    if page.photometric == WHITE_IS_ZERO:
        pixels = maxval - pixels
    if page.photometric == PALETTE:
        if numpy.shape(page.colormap) != (3, maxval + 1):
            raise ValueError("the ColorMap does not suit the depth")
        pixels, maxval = page.colormap.T[pixels[:, :, 0]], 65535
    height, width, depth = pixels.shape
    header = f"P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {maxval}\nENDHDR\n"
    sys.stdout.buffer.write(header.encode())
    sys.stdout.buffer.write(pixels.astype(">u2" if maxval > 255 else "u1").tobytes())


try:
    write_netpbm(sys.argv[1])
except REFUSALS as refusal:
    sys.exit(str(refusal))
except Exception:
    traceback.print_exc(limit=-1)
    sys.exit(CRASHED)
