# shellcheck shell=bash
# For scripts that count their own tests, and end with the line that ci/tally reads.
passed=0 failed=0

# count STATUS [WHAT TO SAY IF IT IS NOT 0]
count() {
    if (($1 == 0)); then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        (($# < 2)) || echo "FAIL  $2"
    fi
}

summarise() {
    echo "$passed passed, $failed failed"
    ((failed == 0))
}
