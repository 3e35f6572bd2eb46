# Makes the tables of docs/scoreboard.md from the runs' JSON files, slurped, and $notes, the text
# of notes.tsv. A wrong picture or a crash with no note is marked NOT LOOKED INTO.

def notes: $notes | split("\n")[] | select(test("^[^#]")) | split("\t")
    | {decoder: .[0], result: .[1], pattern: .[2], text: .[3]};

def note($name): . as $case
    | first((notes | select(.decoder as $d | $name | test($d)) | select(.result == $case.result)
             | select(.pattern as $p | "\($case.case): \($case.detail)" | test($p)) | .text),
            "NOT LOOKED INTO");

def line: "| " + (map(tostring) | join(" | ")) + " |";
def code: "`" + gsub("\\|"; "\\|") + "`";
def names: map(.case) | (.[:4] | map(code) | join(", "))
    + if length > 4 then " and \(length - 4) more" else "" end;
def has_pixels: .options | test("--pixels");

def totals:
    "| Decoder | Version | Cases | OK | Conforming refused | Invalid accepted | Pictures compared | Wrong pixels | Out of memory | Hang | Crash |",
    "|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|",
    (.[] | .summary as $s
        | [.name, .version, (.results | length), $s.ok, $s["conforming-refused"], $s["invalid-accepted"],
           (if has_pixels then .pictures_compared, $s["wrong-pixels"] else "", "" end),
           $s["out-of-memory"], $s.hang, $s.crash] | line);

def commands:
    "| Decoder | `--target` | Other options | Lacks |",
    "|---|---|---|---|",
    (.[] | [.name, (.target | code), (.options | code), (.lacks | join(", "))] | line);

def features: . as $runs
    | (["Feature"] + map(.name) | line), ("|---|" + ("--:|" * length)),
      ([.[].features | to_entries[] | select(.value.valid > 0) | .key] | unique[] as $feature
        | [$feature] + ($runs | map(.features[$feature]
            | if . and .valid > 0 then "\(.valid_ok)/\(.valid)" else "" end)) | line);

def faults: .[] | .name as $name
    | [.results[] | select(.result | IN("wrong-pixels", "crash")) | .note = note($name)]
    | select(length > 0)
    | "", "### \($name)", "", "| Result | Cases | Cause |", "|---|---|---|",
      (group_by([.result, .note])[] | [.[0].result, names, .[0].note] | line);

sort_by(.row)
| totals,
  "", "## Commands", "",
  "A decoder lacks a feature if it refused every valid file that needs it.", "", commands,
  "", "## Features", "",
  "Each cell gives the valid files that were `ok`, out of those with the feature. A file may have been",
  "refused for another feature that it needs.", "", features,
  "", "## Wrong pixels and crashes", "",
  "The causes are model-labelled. A crash in Python or Node is an exception that the decoder did not",
  "mean to throw, such as a TypeError, and is not a fault of memory.", faults
