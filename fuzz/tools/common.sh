# shellcheck shell=bash
# What the scripts here share: their options, the table of harnesses, and the builds.
# They run from the project's root.
# shellcheck disable=SC2034 # the options are read by the scripts that source this
set -euo pipefail
shopt -s nullglob
export LC_ALL=C
# shellcheck source=ci/count.sh
. ci/count.sh

target='' engine=libfuzzer sanitizer=address seconds=30 jobs=1 mutators=yes
input='' name='' build=build corpus=corpus runs='' html=false

# For the engines. Harnesses themselves take an input of any size.
readonly max_length=32768 length_control=20 timeout_seconds=25

die() {
    echo "$*" >&2
    exit 2
}

# column HARNESS N: that column of its row in harnesses.tsv, as words.
column() {
    awk -v name="$1" -v n="$2" '$1 == name && $n != "-" { gsub(",", " ", $n); print $n }' \
        fuzz/harnesses.tsv
}

# one_of NAME VALUE CHOICE...
one_of() {
    local choice
    for choice in "${@:3}"; do [[ $2 == "$choice" ]] && return; done
    die "$1 is '$2'; it must be one of: ${*:3}"
}

# Sets the options above, `harnesses`, and `work`, the folder of all that fuzzing produces.
parse_options() {
    while (($#)); do
        case $1 in
        --html) html=true ;;
        --target | --engine | --sanitizer | --seconds | --jobs | --mutators | --input | --name | \
            --build | --corpus | --runs)
            (($# > 1)) || die "$1 needs a value"
            printf -v "${1#--}" %s "$2"
            shift
            ;;
        *) die "unknown option: $1" ;;
        esac
        shift
    done
    one_of ENGINE "$engine" libfuzzer afl
    one_of SANITIZER "$sanitizer" address undefined memory
    one_of MUTATORS "$mutators" yes no
    [[ $seconds =~ ^[1-9][0-9]*$ ]] || die "SECONDS is '$seconds'; it must be a number above 0"
    [[ $jobs =~ ^[1-9][0-9]*$ ]] || die "JOBS is '$jobs'; it must be a number above 0"
    work=$build/fuzzing
    select_harnesses
}

select_harnesses() {
    local all harness
    mapfile -t all < <(awk '!/^#/ { print $1 }' fuzz/harnesses.tsv)
    read -ra harnesses <<<"${target//,/ }"
    for harness in "${harnesses[@]}"; do
        one_of TARGET "$harness" "${all[@]}"
        is_available "$harness" ||
            die "$harness links a library that MemorySanitizer has not instrumented"
    done
    ((${#harnesses[@]} == 0)) || return 0
    for harness in "${all[@]}"; do
        if is_available "$harness"; then harnesses+=("$harness"); fi
    done
}

is_available() {
    [[ $sanitizer != memory || $(column "$1" 2) == libc ]]
}

# require PROGRAM DEBIAN-PACKAGES
require() {
    command -v "$1" >/dev/null || die "$1 is missing. On Debian or Ubuntu: apt-get install $2"
}

# seed_folders HARNESS [ROOT]: its own folder and those that it borrows, one a line.
seed_folders() {
    local folder
    for folder in "$1" $(column "$1" 4); do
        if [[ -d ${2:-$corpus}/$folder ]]; then echo "${2:-$corpus}/$folder"; fi
    done
}

dictionary() {
    local format
    for format in $(column "$1" 3); do cat "fuzz/dictionaries/$format.dict"; done
}

# copy_by_hash FOLDER FILE...: under the names that libFuzzer would give them.
copy_by_hash() {
    local hash file
    mkdir -p "$1"
    (($# > 1)) || return 0
    sha1sum -- "${@:2}" | while read -r hash file; do
        [[ -e $1/$hash ]] || cp -- "$file" "$1/$hash"
    done
}

# build_harnesses libfuzzer|afl|replay|coverage: builds `harnesses`, and sets `programs` to their
# folder.
build_harnesses() {
    local cc=clang folder=$work/$1-$sanitizer flags settings=()
    require clang 'clang libclang-rt-dev'
    case $sanitizer in
    address) flags='-O1 -fsanitize=address,undefined -fno-sanitize-recover=all' ;;
    undefined) flags='-O2 -fsanitize=undefined -fno-sanitize-recover=all' ;;
    memory) flags='-O1 -fsanitize=memory' ;;
    esac
    [[ $1 == coverage ]] && folder=$work/coverage
    programs=$folder/fuzz
    case $1 in
    libfuzzer)
        flags+=' -fsanitize=fuzzer-no-link'
        settings=(FUZZ_MAIN=mutators FUZZ_ENGINE_LIBS=-fsanitize=fuzzer
            FUZZ_UNTRACED=-fno-sanitize=fuzzer-no-link)
        if [[ $mutators == no ]]; then
            programs+=-blind
            settings+=(FUZZ_MAIN=none)
        fi
        ;;
    afl)
        require afl-clang-fast afl++
        cc=afl-clang-fast
        settings=(FUZZ_MAIN=none FUZZ_ENGINE_LIBS=-fsanitize=fuzzer)
        make_quietly BUILD="$work/mutator" CC=clang CFLAGS=-O2 "$work/mutator/afl-mutator.so"
        ;;
    coverage) flags='-O0 -fprofile-instr-generate -fcoverage-mapping' ;;
    esac
    if command -v ld.lld >/dev/null; then settings+=(LDFLAGS=-fuse-ld=lld); fi
    echo "building in $folder" >&2
    AFL_QUIET=1 AFL_DONT_OPTIMIZE=1 AFL_LLVM_DENYLIST=$PWD/fuzz/afl-untraced.txt make_quietly \
        BUILD="$folder" FUZZ_OUT="$programs" CC=$cc "${settings[@]}" \
        CFLAGS="-gline-tables-only -fno-omit-frame-pointer $flags" "${harnesses[@]/#/$programs/}"
}

make_quietly() {
    make -s --no-print-directory HARDENING= "$@" >&2 ||
        die "the build failed; ci/packages/fuzz.txt lists the packages that it needs"
}

# The public functions that take input, which is all that have a parameter. One a line, sorted.
public_functions() {
    cat lib/include/tiffvet/*.h | tr '\n' ' ' | grep -o 'TV_API [^;(#]*([^)]*)' | grep -v '(void)' |
        sed 's/(.*//; s/.*[ *]//' | grep '^tv_' | sort -u
}

# For the scripts that take one harness and one input.
require_input() {
    [[ $target && ${#harnesses[@]} == 1 ]] || die "name one harness with TARGET="
    [[ -f $input ]] || die "INPUT is '$input'; it must be a file"
}

# expect DESCRIPTION COMMAND...: one test, whose output is shown only if it fails.
expect() {
    local output status=0
    output=$("${@:2}" 2>&1) || status=$?
    count "$status" "$1"$'\n'"$(tail -n 40 <<<"$output")"
}
