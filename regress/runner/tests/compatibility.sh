# shellcheck shell=bash disable=SC2154,SC2016 # ../test sets root and tools; $old in quotes is jq's
# What the first release wrote, and what was written for it, still loads.

old=$root/regress/runner/tests/version-1
as_before='case {} in *gray.jpg) test -s {} ;; *) false ;; esac'

run_old() {
    "$tools/run-cases" --manifest "$old" "$@"
}

expect 0 '^3 passed' run_old --target "$as_before" --baseline "$old/baseline.json" --json new.json
expect 0 '^true$' jq --slurpfile old "$old/baseline.json" \
    '($old[0] | [paths] - (input | [paths])) == []' -n new.json
expect 1 '^FAIL invalid-accepted: stored-width-0' \
    run_old --target 'true {}' --baseline "$old/baseline.json"
expect 0 'conforming-refused: stored-lossless' run_old --target "$as_before"
expect 2 'has no expected pixels' run_old --target 'true {}' --pixels
expect 2 'version 1 does not have' run_old --target 'true {}' --skip lossless

# The old recipe gives the same files, and each key of the old manifest keeps its value.
mkdir rebuilt
"$tools/build-cases" rebuilt "$root"/regress/parts/*.recipe "$old/cases.recipe"
expect 0 '^$' echo "$(diff -r -x '*.json' -x '*.recipe' "$old" rebuilt 2>&1 | tr '\n' ' ')"
expect 0 '^true$' jq --slurpfile old "$old/manifest.json" \
    '(.cases | map(del(.features))) == $old[0].cases' rebuilt/manifest.json

# A stored recipe may define names that the shared parts have since gained.
{
    echo 'constant JPEGACTables 7'
    echo 'define crc32 { u8 "mine" }'
    recipe own-names '{ crc32, u8 JPEGACTables }' 'verdict invalid'
} >own-names.recipe
mkdir own-names
expect 0 '^ 6d 69 6e 65 07$' sh -c '"$@" >/dev/null && od -An -tx1 own-names/own-names.*' - \
    "$tools/build-cases" own-names "$root"/regress/parts/*.recipe own-names.recipe
