# shellcheck shell=bash
# Inputs for the tests of the command.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/harness.sh"
samples=$root/corpus/samples

# little SIZE NUMBER...
little() {
    local size=$1 number i byte
    for number in "${@:2}"; do
        for ((i = 0; i < size; i++)); do
            printf -v byte '\\x%02x' $((number >> 8 * i & 255))
            printf '%b' "$byte"
        done
    done
}

# directory TAG:TYPE:COUNT:VALUE...: a TIFF header, and an IFD of these entries.
directory() {
    local entry tag type count value
    printf 'II*\0\10\0\0\0'
    little 2 $#
    for entry in "$@"; do
        IFS=: read -r tag type count value <<<"$entry"
        little 2 "$tag" "$type"
        little 4 "$count" "$value"
    done
    little 4 0
}

# patched FILE OFFSET BYTES
patched() {
    head -c "$2" "$1"
    printf '%b' "$3"
    tail -c +$(($2 + $(printf '%b' "$3" | wc -c) + 1)) "$1"
}

# A file of each verdict. JFIF's units are at byte 13, and 9 is none of them.
make_verdicts() {
    cp "$samples/photo.jpg" valid.jpg
    cp "$samples/broken.tif" invalid.tif
    patched valid.jpg 13 '\x09' >nonconforming.jpg
    tiffcp -c lerc "$samples/deflate.tif" unverified.tif
}

# 4096 Deflate tiles, 16 MB in all, so that the file is mapped and its tiles are shared out.
make_large_tiff() {
    { printf 'P5\n4096 4096\n255\n' && head -c $((4096 * 4096)) /dev/urandom; } >large.pgm
    ppm2tiff -c none -R 72 large.pgm plain.tif
    tiffcp -c zip -t -w 64 -l 64 plain.tif "$1"
    rm large.pgm plain.tif
}
