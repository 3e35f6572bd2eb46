"""The Python binding, for compare_with_command.py."""
import hashlib
import json
import sys

import tiffvet

print(json.dumps(tiffvet.build_info().libraries))
for job in map(json.loads, sys.stdin):
    check = tiffvet.check(job["path"], **job["options"]).as_dict()
    limits = {name: value for name, value in job["options"].items() if name.startswith("max_")}
    reports = []
    try:
        cleaned = tiffvet.clean(job["path"], on_report=reports.append, **limits)
        clean, digest = reports[0].as_dict(), hashlib.sha256(cleaned).hexdigest()
    except tiffvet.CleanError as error:
        clean, digest = error.report, None
    print(json.dumps({"check": check, "clean": clean, "sha256": digest}))
