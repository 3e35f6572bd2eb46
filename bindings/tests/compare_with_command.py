"""Checks and cleans every case of the suite with a binding, and requires the command's answers.

Usage: compare_with_command.py CASES DRIVER...

DRIVER reads a line of JSON for each case, with "path" and "options". It first prints the libraries
of its build, and then for each case "check", "clean" and the SHA-256 of the cleaned file. Where the
build lacks a library, an answer may differ only by refusing the file and naming that library.
"""
import hashlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

FLAGS = ("quick", "deep")
# Only a C program can end a walk early, or claim a format other than by the file's name.
C_ONLY = ("stop_at_node", "claimed_format")


def job_of(folder, case):
    options = {name: bool(value) if name in FLAGS else value
               for name, value in case["options"].items() if name not in C_ONLY}
    return {"path": str(folder / case["file"]), "options": options}


def run_command(command, path, options, *more):
    flags = [f"--{name}" if name in FLAGS else f"--{name.replace('_', '-')}={value}"
             for name, value in options.items() if value is not False]
    done = subprocess.run(["tiffvet", command, "--json", *flags, *more, path], capture_output=True)
    return json.loads(done.stdout), done.returncode == 0


def ask_command(job, output):
    check, passes = run_command("check", job["path"], job["options"])
    limits = {name: value for name, value in job["options"].items() if name not in FLAGS}
    clean, is_cleaned = run_command("clean", job["path"], limits, "-o", output)
    digest = hashlib.sha256(output.read_bytes()).hexdigest() if is_cleaned else None
    return {"check": {**check, "passes": passes}, "clean": clean, "sha256": digest}


def lacked_library(answer, expected, lacking):
    """The library whose absence the answer gives as its reason for not being the command's."""
    messages = " ".join(finding["message"] for finding in answer["check"]["findings"])
    for library in lacking:
        if answer["sha256"] is None and (
                not answer["check"]["passes"] and f"built without {library}" in messages
                or answer["check"] == expected["check"] and library in answer["clean"]["refusal"]):
            return library
    return None


def main(folder, *driver):
    cases = json.loads((folder / "manifest.json").read_text())["cases"]
    jobs = [job_of(folder, case) for case in cases]
    lines = subprocess.run(driver, input="".join(json.dumps(job) + "\n" for job in jobs).encode(),
                           stdout=subprocess.PIPE, check=True).stdout.splitlines()
    libraries, *answers = map(json.loads, lines)
    assert len(answers) == len(cases) > 1000
    lacking = [library for library, is_there in libraries.items() if not is_there]
    tally = {"same": 0, "different": 0, **dict.fromkeys(lacking, 0)}
    with tempfile.TemporaryDirectory() as scratch:
        for case, job, answer in zip(cases, jobs, answers):
            expected = ask_command(job, Path(scratch, "cleaned"))
            is_as_listed = (answer["check"]["verdict"] == case["verdict"]
                            or job["options"].keys() != case["options"].keys())
            outcome = ("same" if answer == expected and is_as_listed
                       else lacked_library(answer, expected, lacking) or "different")
            tally[outcome] += 1
            if outcome == "different":
                print(f"{case['name']}:\n  {answer}\n  {expected}", file=sys.stderr)
    print(json.dumps(tally))
    return tally["different"] > 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), *sys.argv[2:]))
