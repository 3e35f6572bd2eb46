#!/usr/bin/env bash
# Builds the fuzz targets for OSS-Fuzz and ClusterFuzzLite. Run it from the project's root.
: "${CC:?}" "${CXX:?}" "${CFLAGS?}" "${CXXFLAGS?}" "${LIB_FUZZING_ENGINE:?}" "${OUT:?}" "${WORK:?}"
# shellcheck source=fuzz/tools/common.sh
. fuzz/tools/common.sh

# OSS-Fuzz's helper keeps $OUT and $WORK between builds, and make would take the targets of another
# engine or sanitizer for up to date. So they are removed, and each kind has its own objects.
while read -r harness _; do
    [[ $harness == '#'* ]] || rm -f "$OUT/$harness"{,.dict,.options,_seed_corpus.zip}
done <fuzz/harnesses.tsv

# Under MemorySanitizer this leaves out the targets that link an uninstrumented library.
sanitizer=${SANITIZER:-address}
select_harnesses

# static_libraries PACKAGE...: the targets run on a machine that has little more than libc.
static_libraries() {
    local word
    for word in $(pkg-config --static --libs "$@"); do
        case $word in
        -lm | -lpthread | -ldl | -lc) printf '%s ' "$word" ;;
        # Lerc is built against libstdc++, where $CXXFLAGS may ask for libc++.
        -lLerc) printf -- '-l:libLerc.a -l:libstdc++.a ' ;;
        -l*) printf -- '-l:lib%s.a ' "${word#-l}" ;;
        *) printf '%s ' "$word" ;;
        esac
    done
}

# The mutators are linked through libFuzzer's hook, which other engines do not call.
engine=${FUZZING_ENGINE:-libfuzzer} main=none
if [[ $engine == libfuzzer ]]; then main=mutators; fi

make -j"${JOBS:-$(nproc)}" BUILD="$WORK/tiffvet-$engine-$sanitizer-${ARCHITECTURE:-x86_64}" \
    HARDENING= CC="$CC" CFLAGS="$CFLAGS" \
    FUZZ_OUT="$OUT" FUZZ_MAIN=$main FUZZ_LINK="$CXX $CXXFLAGS" \
    FUZZ_ENGINE_LIBS="$LIB_FUZZING_ENGINE" FUZZ_ZLIB="$(static_libraries zlib)" \
    FUZZ_JPEG_LIBS="$(static_libraries libjpeg) -lm" \
    FUZZ_UNPACK_LIBS="$(static_libraries libzstd liblzma)" \
    FUZZ_REFERENCE_LIBS="$(static_libraries libtiff-4 libjpeg zlib)" "${harnesses[@]/#/$OUT/}"

for harness in "${harnesses[@]}"; do
    dictionary "$harness" >"$OUT/$harness.dict"
    # A custom mutator turns len_control off, unless it is asked for. ClusterFuzzLite turns it off
    # again, so there only max_len holds.
    printf '[libfuzzer]\nmax_len = %d\nlen_control = %d\n' "$max_length" "$length_control" \
        >"$OUT/$harness.options"
    mapfile -t seeds < <(seed_folders "$harness")
    zip -qr "$OUT/${harness}_seed_corpus.zip" "${seeds[@]}"
done
