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

# make_picture FILE WIDTH HEIGHT: a PPM of the sample photograph's bytes, which compress badly.
make_picture() {
    local size=$(($2 * $3 * 3))
    cp "$samples/photo.jpg" noise
    while (($(wc -c <noise) < size)); do
        cat noise noise >doubled
        mv doubled noise
    done
    { printf 'P6\n%d %d\n255\n' "$2" "$3" && head -c $size noise; } >"$1"
    rm noise
}

# cut_short FILE PERCENT: the start of the file.
cut_short() { head -c $(($(wc -c <"$1") * $2 / 100)) "$1"; }

# Names that a terminal, a shell, a web page or a spreadsheet could take for something else.
# shellcheck disable=SC2016,SC2034 # they are not to be expanded, and other files use them
odd_names=('<!--<script>.jpg' '<img src=x onerror=alert(1)>.jpg' "it's \"so\" \$(true) \`true\`!.jpg"
    '-o.jpg' '=1+2.jpg' $'two\nlines\\.jpg' $'latin\xe9\'!.jpg' $'\xe2\x80\xaegpj.exe\xe2\x80\xa8.jpg'
    $'\xe5\x86\x99\xe7\x9c\x9f \xf0\x9f\x93\xb7.jpg')
