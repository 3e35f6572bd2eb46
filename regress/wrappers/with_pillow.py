"""Writes the first page of a JPEG or TIFF to standard output, as Pillow decodes it."""
import sys
import traceback

from PIL import Image

# Python exits with 1 for any uncaught exception, so a bug would look like a refusal.
REFUSALS = (OSError, SyntaxError, ValueError, Image.DecompressionBombError)
CRASHED = 101


def write_netpbm(path: str) -> None:
    image = Image.open(path)
    image.load()
    if image.mode.startswith("I;16"):
        image.convert("I").save(sys.stdout.buffer, "PPM")
    else:
        image.convert("RGB").save(sys.stdout.buffer, "PPM")


try:
    write_netpbm(sys.argv[1])
except REFUSALS as refusal:
    sys.exit(str(refusal))
except Exception:
    traceback.print_exc(limit=-1)
    sys.exit(CRASHED)
