"""The installed Python package, as the author of an upload gate would use and misuse it."""
import array
import concurrent.futures
import inspect
import io
import json
import mmap
import os
import pickle
import re
import resource
import struct
import subprocess
import sys
import threading
import unittest
from pathlib import Path

import tiffvet

SAMPLES = Path(os.environ["SAMPLES"])
PHOTO = (SAMPLES / "photo.jpg").read_bytes()
BROKEN = (SAMPLES / "broken.tif").read_bytes()
SLIP = PHOTO[:13] + b"\x09" + PHOTO[14:]  # JFIF has no such units
COMMENTED = PHOTO[:20] + b"\xff\xfe\x00\x07hello" + PHOTO[20:]


def rules(result):
    return [finding.rule for finding in result.findings]


def tiff_header(width, height, compression, size):
    """The start of a grey TIFF whose one strip of `size` bytes follows."""
    tags = {256: width, 257: height, 258: 8, 259: compression, 262: 1, 273: 122, 277: 1,
            278: height, 279: size}
    entries = b"".join(struct.pack("<HHII", tag, 3 if tag in (258, 259, 262, 277) else 4, 1, value)
                       for tag, value in tags.items())
    return b"II*\0\x08\0\0\0" + struct.pack("<H", len(tags)) + entries + bytes(4)


class Results(unittest.TestCase):
    def test_a_finding_has_the_keys_of_the_manual(self):
        result = tiffvet.check(BROKEN)
        self.assertEqual((result.verdict, result.passes, bool(result)), ("invalid", False, False))
        self.assertEqual((result.format, result.width, result.height), ("tiff", 40, 48))
        finding, = result.findings
        self.assertEqual((finding.rule, finding["rule"]), ("tiff.jpeg.frame-size-mismatch",) * 2)
        self.assertEqual((finding.offset, finding.rows, finding.unverified), (15, [0, 47], False))
        self.assertEqual(json.loads(json.dumps(result.findings))[0]["count"], 3)

    def test_results_and_errors_cross_between_processes(self):
        result = tiffvet.check(BROKEN)
        self.assertEqual(pickle.loads(pickle.dumps(result)), result)
        with concurrent.futures.ProcessPoolExecutor(1) as pool:
            error = pool.submit(tiffvet.clean, BROKEN).exception()
        self.assertIsInstance(error, tiffvet.CleanError)
        self.assertEqual((error.status, rules(error)), ("invalid", rules(result)))
        self.assertRegex(str(error), "^not cleaned: .")

    def test_cleaning_says_what_it_did(self):
        reports = []
        cleaned = tiffvet.clean(COMMENTED, on_report=reports.append)
        self.assertIs(type(cleaned), bytes)
        self.assertEqual(cleaned, PHOTO)
        self.assertEqual([change.what for change in reports[0].dropped], ["comment"])


class Inputs(unittest.TestCase):
    def test_every_kind_of_buffer(self):
        spread = bytearray(2 * len(PHOTO))
        spread[::2] = PHOTO
        with open(SAMPLES / "photo.jpg", "rb") as file:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        for data in (bytearray(PHOTO), memoryview(b"junk" + PHOTO)[4:], memoryview(spread)[::2],
                     memoryview(PHOTO[::-1])[::-1], array.array("I", PHOTO), mapped,
                     memoryview(PHOTO).cast("B", (8, 137)), io.BytesIO(PHOTO).getbuffer()):
            self.assertEqual(tiffvet.check(data).verdict, "valid")
            self.assertEqual(tiffvet.clean(data), PHOTO)
        mapped.close()  # which fails if a view of it was not released

    def test_a_buffer_is_released_after_an_error(self):
        data = bytearray(PHOTO)
        with self.assertRaises(ValueError):
            tiffvet.check(data, policy="none")
        data.clear()

    def test_empty_input_is_invalid(self):
        Path("empty").touch()
        for data in b"", bytearray(), memoryview(b"abc")[3:], "empty":
            self.assertEqual(tiffvet.check(data).verdict, "invalid")
            self.assertRaises(tiffvet.CleanError, tiffvet.clean, data)

    def test_odd_paths(self):
        for name in b"-", b"two\nlines\\\".jpg", b"latin\xe9.jpg", "\u5199\U0001f4f7.jpg".encode():
            path = Path(os.fsdecode(name))
            path.write_bytes(PHOTO)
            for data in path, str(path):
                result = tiffvet.check(data)
                self.assertEqual(result.verdict, "valid")
                self.assertEqual(result.file, name.decode(errors="replace"))
                self.assertEqual(result.file_hex, name.hex() if b"\xe9" in name else None)

    def test_bytes_are_never_a_path(self):
        self.assertEqual(tiffvet.check(bytes(SAMPLES / "photo.jpg")).verdict, "invalid")

    def test_what_cannot_be_read(self):
        os.mkfifo("pipe")
        self.assertRaises(FileNotFoundError, tiffvet.check, "missing.jpg")
        self.assertRaises(IsADirectoryError, tiffvet.check, ".")
        self.assertRaisesRegex(OSError, "Not a regular file: 'pipe'", tiffvet.check, "pipe")
        self.assertRaisesRegex(TypeError, r"not BytesIO.*read\(\)", tiffvet.check, io.BytesIO())
        for data in None, 0, [255, 216]:
            self.assertRaisesRegex(TypeError, "data takes bytes", tiffvet.check, data)

    def test_a_mapped_file_of_over_2_gib(self):
        with open("large.tif", "w+b") as file:
            file.write(tiff_header(65536, 40000, 1, 65536 * 40000))
            file.truncate(122 + 65536 * 40000)
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
                self.assertTrue(tiffvet.check(mapped).passes)
                self.assertFalse(tiffvet.check(memoryview(mapped)[:-1]).passes)


class Options(unittest.TestCase):
    def test_policy_allow_deny_and_strict(self):
        script = PHOTO + b"<?php echo 1; ?>"
        self.assertTrue(tiffvet.check(script).passes)
        self.assertFalse(tiffvet.check(script, policy="upload").passes)
        self.assertTrue(tiffvet.check(script, policy="upload", allow="hidden.script").passes)
        self.assertRaises(tiffvet.CleanError, tiffvet.clean, script, policy="upload")
        self.assertEqual(tiffvet.check(SLIP, allow={"jfif"}).verdict, "valid")
        self.assertEqual(tiffvet.check(SLIP, deny=iter(["tiff", "jfif"])).verdict, "invalid")
        strict = tiffvet.check(SLIP, strict=True)
        self.assertEqual((strict.verdict, strict.passes), ("nonconforming", False))

    def test_the_narrower_override_wins_and_then_the_denial(self):
        for allow, deny, verdict in (("jfif.units", "jfif", "valid"), ("jfif.", "jfif", "invalid"),
                                     ("jfif", "jfif.units", "invalid")):
            self.assertEqual(tiffvet.check(SLIP, allow=allow, deny=deny).verdict, verdict)

    def test_limits(self):
        for limit in 64 * 48, "3K", 3072.0, 2 ** 64 - 1:
            self.assertTrue(tiffvet.check(PHOTO, max_pixels=limit, max_work="auto").passes)
        for limit in 64 * 48 - 1, "2K", 0:
            self.assertEqual(rules(tiffvet.check(PHOTO, max_pixels=limit)), ["limit.pixels"])

    def test_a_sender_s_name(self):
        for name in "a.TIF", "a\0\ud800\udc80.tif":
            self.assertEqual(rules(tiffvet.check(PHOTO, name=name)), ["file.misnamed"])

    def test_keep(self):
        xmp = b"http://ns.adobe.com/xap/1.0/\0<x:xmpmeta/>"
        data = PHOTO[:20] + b"\xff\xe1" + struct.pack(">H", len(xmp) + 2) + xmp + PHOTO[20:]
        self.assertNotIn(xmp, tiffvet.clean(data, keep="exif"))
        for keep in "xmp", "exif,xmp", ["gps", "xmp"]:
            self.assertIn(xmp, tiffvet.clean(data, keep=keep))
        self.assertRaisesRegex(ValueError, "exif, gps.*'exit'", tiffvet.clean, data, keep="exit")

    def test_mistakes_raise_errors_that_name_them(self):
        for error, message, options in (
                (TypeError, "'polcy'", {"polcy": "upload"}),
                (ValueError, "no policy 'uplod'.*upload, archive", {"policy": "uplod"}),
                (ValueError, "no policy ''", {"policy": ""}),
                (ValueError, "policy holds a NUL", {"policy": "upload\0"}),
                (TypeError, "policy takes a string", {"policy": ["upload"]}),
                (ValueError, "deny: no rule.*'jfif.unit'", {"deny": ["tiff", "jfif.unit"]}),
                (ValueError, "allow: no rule.*''", {"allow": ""}),
                (TypeError, "deny takes a string or a list", {"deny": [None]}),
                (TypeError, "deny takes a string or a list", {"deny": b"jfif"}),
                (TypeError, "allow takes a string or a list", {"allow": {"jfif": False}}),
                (ValueError, "max_pixels takes a whole number.*'-1'", {"max_pixels": -1}),
                (ValueError, "max_pixels takes a whole number", {"max_pixels": 2 ** 64}),
                (ValueError, "max_pixels takes a whole number", {"max_pixels": 1.5}),
                (TypeError, "max_pixels takes a whole number", {"max_pixels": True}),
                (ValueError, "max_work takes a whole number from 1", {"max_work": 0}),
                (ValueError, "max_depth takes.* to 64,", {"max_depth": 65})):
            for function in tiffvet.check, tiffvet.clean:
                self.assertRaisesRegex(error, message, function, PHOTO, **options)
        self.assertRaisesRegex(TypeError, "strict takes a bool", tiffvet.check, PHOTO, strict="no")
        self.assertRaisesRegex(ValueError, "only one", tiffvet.check, PHOTO, quick=True, deep=True)

    def test_each_limit_of_the_command_is_a_keyword(self):
        usage = subprocess.check_output(["tiffvet", "check", "--help"], text=True)
        limits = {f"max_{name}" for name in re.findall(r"--max-(\w+) N", usage)} - {"max_stream"}
        for function in tiffvet.check, tiffvet.clean:
            keywords = inspect.signature(function).parameters
            self.assertEqual({name for name in keywords if name.startswith("max_")}, limits)


class Processes(unittest.TestCase):
    def test_threads_get_their_own_answers(self):
        inputs = [PHOTO, BROKEN, SLIP, b""] * 500
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            verdicts = [result.verdict for result in pool.map(tiffvet.check, inputs)]
        self.assertEqual(verdicts, ["valid", "invalid", "nonconforming", "invalid"] * 500)

    def test_the_gil_is_released_and_the_buffer_is_held(self):
        """With so long an interval, this thread runs only while the other gives up the GIL."""
        data = bytearray(tiff_header(128, 1 << 22, 32773, 2 << 22) + b"\x81\0" * (1 << 22))
        seen_in_use = threading.Event()

        def keep_checking():
            for _ in range(200):
                if not seen_in_use.is_set():
                    tiffvet.check(data)

        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        thread = threading.Thread(target=keep_checking)
        thread.start()
        with self.assertRaises(BufferError):
            while thread.is_alive():
                data.append(0)
                data.pop()
                thread.join(0.001)
        seen_in_use.set()
        thread.join()

    def test_nothing_leaks(self):
        def memory_after_many_calls():
            for _ in range(5000):
                tiffvet.check(BROKEN, deny=["jfif"])
                tiffvet.clean(PHOTO)
            with open("/proc/self/statm") as pages:
                return int(pages.read().split()[1]) * resource.getpagesize()

        before = memory_after_many_calls()
        self.assertLess(memory_after_many_calls() - before, 200_000)


if __name__ == "__main__":
    unittest.main()
