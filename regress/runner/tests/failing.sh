# shellcheck shell=bash disable=SC2154 # ../test sets root and tools
# What fails a run, and what counts as a crash.

{
    recipe good gray-jpeg 'verdict valid'
    recipe bad 'gray-tiff { ImageWidth = 0 }' 'verdict invalid'
    recipe plain gray-tiff 'verdict valid'
} >t.recipe
only_tiff='case {} in *.jpg) false ;; esac'

expect 1 '^FAIL the target accepted no valid file, of 2' \
    run --target 'false {}' --json none.json --junit none.xml
expect 0 '^true$' jq .failed none.json
expect 0 'tests="4" failures="1"' cat none.xml
expect 1 'accepted no valid file' run --target 'false {}' --baseline none.json
expect 1 'no-such-decoder.*not found' run --target 'no-such-decoder {} | grep -q .'
expect 0 '^1 passed' run --target 'false {}' --only bad

expect 0 '^3 passed' run --target "$only_tiff" --json known.json
expect 1 '^FAIL invalid-accepted: bad' run --target "$only_tiff" --fail-on invalid-accepted
expect 1 '^1 passed, 2 failed' run --target "$only_tiff" --fail-on invalid-accepted,conforming-refused
expect 1 '^1 passed, 2 failed' \
    run --target "$only_tiff" --fail-on invalid-accepted --fail-on conforming-refused
expect 0 '^3 passed' run --target "$only_tiff" --fail-on invalid-accepted --baseline known.json
expect 2 "not 'refused'" run --target 'true {}' --fail-on crash,refused
expect 2 'needs --pixels' run --target 'true {}' --fail-on wrong-pixels

expect 0 '^1 passed' run --target 'true {}' --only good --json good.json
expect 2 'good.json: the baseline shares no case' run --target 'true {}' --only tiff --baseline good.json
cp good.json kept.json
ln -s good.json link.json
expect 1 'link.json is left as it was' \
    run --target "$only_tiff" --baseline good.json --json link.json --junit ./good.json
cmp -s good.json kept.json
count $? 'a failing run overwrote its baseline'
expect 0 '^3 passed' run --target 'true {}' --baseline good.json --json good.json
expect 0 '"case":"plain"' cat good.json
head -n 2 good.json >cut.json
expect 2 'cut.json:3: no results here, as this is not JSON' run --target 'true {}' --baseline cut.json

expect 0 '^ +1  conforming-refused' run --target "$only_tiff || exit 101"
expect 1 'status 101' run --target "$only_tiff || exit 101" --crash 3,101 --crash 4
expect 0 '^ +2  ok' run --target "$only_tiff || exit 2" --accept 0 --accept 2
expect 2 'status 2 cannot both' run --target 'true {}' --accept 0,2 --crash 2

cat >faulty.c <<'END'
#include <limits.h>
#include <stdlib.h>
int main(int argc, char **argv)
{
    char *volatile block = malloc(8);
    if (argv[1][0] == 'l')
        return (block = NULL) != NULL;
    free(block);
    volatile int largest = INT_MAX;
    return argv[1][0] == 'u' ? block[0] : argv[1][0] == 'o' ? (largest += argc) > 0 : 1;
}
END
cc -fsanitize=address,undefined faulty.c -o faulty

# Each of these would be `ok`, as a refusal of an invalid file, if the report were missed.
run_faulty() {
    ASAN_OPTIONS=symbolize=0:abort_on_error=0 LSAN_OPTIONS=exitcode=1 UBSAN_OPTIONS=halt_on_error=0 \
        run --only bad --target "$1"
}

expect 0 '^ +1  ok' run_faulty './faulty clean {}'
for fault in use-after-free leak overflow; do
    expect 1 '^    signal 6' run_faulty "./faulty $fault {} 2>/dev/null"
    expect 1 'a sanitizer reported' run_faulty "./faulty $fault {} | false"
done
# shellcheck disable=SC2016 # the runner's shell expands it
expect 0 '^ +1  ok' run_faulty ': {}; case $ASAN_OPTIONS in symbolize=0:*) exit 1 ;; esac'
