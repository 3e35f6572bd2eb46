# shellcheck shell=bash
# For shell tests. Source it, define functions named test_*, and end with run_tests. Each runs in
# an empty folder of its own, and fails at its first command that does.
set -u
export LC_ALL=C TERM=xterm
unset NO_COLOR
# By default a sanitizer's report ends in status 1, which would pass for "invalid".
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99 TSAN_OPTIONS=exitcode=99

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${BUILD:-build}
[[ $build == /* ]] || build=$root/$build
PATH=$build:$PATH
# shellcheck source=ci/count.sh
. "$root/ci/count.sh"

fail() {
    echo "$*" >&2
    return 1
}

# expect STATUS COMMAND...: runs the command, with its output in the files out and err.
expect() {
    local status=0
    "${@:2}" >out 2>err || status=$?
    ((status == $1)) || fail "${*:2}: exit $status, expected $1: $(head -c 2000 out err)"
}

# has FILE PATTERN, lacks FILE PATTERN: by extended regular expression.
has() { grep -Eqa -- "$2" "$1" || fail "$1 lacks /$2/: $(head -c 2000 "$1")"; }
lacks() { [[ $(grep -Eca -- "$2" "$1") == 0 ]] || fail "$1 has /$2/: $(grep -Ea -- "$2" "$1")"; }
is_empty() { [[ -e $1 && ! -s $1 ]] || fail "$1 is not empty: $(head -c 2000 "$1")"; }
same() { [[ $1 == "$2" ]] || fail "got '$1', expected '$2'"; }

# json FILTER EXPECTED: what jq makes of the array of the values in out.
json() { is_strict_json out && same "$(jq -cs "$1" out)" "$2"; }

# is_strict_json FILE: it is a series of JSON values, as RFC 8259 has them. jq takes much else, such
# as bytes that are not UTF-8, NaN, 01, a key that comes twice and, in version 1.6, a raw NUL.
is_strict_json() {
    /usr/bin/python3 -IS -c '
import json, re, sys
def refuse(constant): sys.exit(f"{constant} is not JSON")
def unique(pairs): return dict(pairs) if len(dict(pairs)) == len(pairs) else refuse("a repeated key")
decoder = json.JSONDecoder(parse_constant=refuse, object_pairs_hook=unique)
text, end, visible = sys.stdin.buffer.read().decode("utf-8"), 0, re.compile("[^ \t\r\n]")
while start := visible.search(text, end):
    value, end = decoder.raw_decode(text, start.start())
    json.dumps(value, ensure_ascii=False).encode("utf-8")  # half a surrogate pair fails here
' <"$1" || fail "$1 is not strict JSON"
}

# Runs a shell command with a terminal as its standard output and error.
on_terminal() { script -qec "$1" /dev/null </dev/null; }

run_tests() {
    local name
    scratch=$(mktemp -d)
    trap 'chmod -R u+rwX "$scratch"; rm -rf "$scratch"' EXIT
    for name in $(compgen -A function test_); do
        mkdir "$scratch/$name"
        # Not as the condition of an if, where -e would have no effect.
        (
            set -Eeo pipefail
            trap '((BASH_SUBSHELL > 1)) || echo "${BASH_SOURCE[0]}:$LINENO: failed" >&2' ERR
            cd "$scratch/$name"
            "$name"
        )
        count $? "$name"
    done
    summarise
}
