# shellcheck shell=bash disable=SC2154 # ../test sets root and tools
# Expected pixels, and how a target's output is held against them.

{
    recipe rgb 'rgb-tiff 2 2 { strip = u8 10 20 30 40 50 60 70 80 90 200 150 100 }' 'verdict valid'
    recipe gray 'gray-tiff 3 1 { strip = u8 0 100 255 }' 'verdict valid'
    recipe bits 'gray-tiff 9 2 1 { strip = hex 8080 4000, Photometric = 0 }' 'verdict valid'
    recipe deep 'gray-tiff 1 1 16 { strip = u16 0x12F4 }' 'verdict valid'
    recipe alpha 'picture-tiff 1 1 2 1 { u8 7 9, ExtraSamples = SHORT 2 }' 'verdict valid'
    recipe turned 'gray-tiff 3 2 { strip = u8 1 2 3 4 5 6, Orientation = SHORT 6 }' 'verdict valid'
    recipe lossy 'gray-jpeg 1 1 { first = { dc 0, EOB } }' 'verdict valid'
    recipe photo 'picture-color-jpeg 37 29 2 2 picture-luma-4' 'verdict valid'
    recipe stated 'gray-tiff { RowsPerStrip = 0 }' 'verdict nonconforming, picture gray-tiff 1 1'
    recipe excused gray-tiff 'verdict valid, no-picture "Just so."'
    recipe unread 'rgb-tiff { BitsPerSample = 5 6 5 }' 'verdict valid'
    recipe broken 'gray-tiff { ImageWidth = 0 }' 'verdict invalid'
} >t.recipe
mkdir -p "drawn it's/pixels"
expect 0 't.recipe:61: unread has no expected pixels: libtiff says' \
    "$tools/build-suite" "drawn it's" "$root"/regress/parts/*.recipe t.recipe
expect 0 '^libtiff 0,libjpeg-turbo 2,recipe 0,Just so.,It is invalid.$' jq -r \
    '[.cases[0, 6, 8, 9, 11] | .no_pixels // "\(.pixels.source) \(.pixels.tolerance)"] | join(",")' \
    "drawn it's/manifest.json"

run_pixels() {
    "$tools/run-cases" --manifest "drawn it's/manifest.json" --pixels --only "$1" --target "${@:2}"
}

# gives CASE OUTPUT: runs a target that writes this, with the escapes of printf.
gives() {
    printf '%b' "$2" >given
    run_pixels "$1" 'cat given #{}'
}

right() {
    expect 0 '^Pictures compared: 1$' gives "$@"
}

# wrong CASE OUTPUT PATTERN
wrong() {
    expect 1 "$3" gives "$1" "$2"
}

pam() {
    printf 'P7\\nWIDTH %s\\nHEIGHT %s\\nDEPTH %s\\nMAXVAL 255\\nTUPLTYPE %s\\nENDHDR\\n' "$@"
}

right rgb 'P3 2 2 255 10 20 30 40 50 60 70 80 90 200 150 100\n'
right rgb 'P6 # note\n2 2\n255\n\x0A\x14\x1E\x28\x32\x3C\x46\x50\x5A\xC8\x96\x64'
wrong rgb 'P3 2 2 255 10 20 30 40 50 60 70 81 90 200 150 100' \
    'first difference is at x 0, y 1: green is 81 of 255, expected 80 of 255'
wrong rgb 'P3 2 2 255 30 20 10 60 50 40 90 80 70 100 150 200' 'red and blue being swapped'
wrong rgb 'P3 2 2 255 70 80 90 200 150 100 10 20 30 40 50 60' 'upside down'
wrong rgb 'P3 2 2 255 40 50 60 10 20 30 200 150 100 70 80 90' 'mirrored'
wrong rgb 'P2 2 2 255 10 40 70 200' 'green is 10'
wrong rgb 'P3 1 4 255 10 20 30 40 50 60 70 80 90 200 150 100' 'is 1x4, expected 2x2'

right gray 'P3 3 1 255 0 0 0 100 100 100 255 255 255'
right gray 'P2 3 1 65535 0 25700 65535'
right gray 'P2 3 1 1000 0 392 1000'
right gray "$(pam 3 1 2 GRAYSCALE_ALPHA)\x00\xFF\x64\xFF\xFF\xFF"
right gray "$(pam 3 1 4 CMYK)\0\0\0\xFF\0\0\0\x9B\0\0\0\0"
right gray 'P2 3 1 255 0 100 255\nP2 1 1 255 0\n'
wrong gray 'P2 3 1 255 255 155 0' 'inverted'
wrong gray 'P2 3 1 65535 0 25957 65535' 'x 1, y 0'
wrong gray 'P2 3 1 65535 0 100 255' 'x 1, y 0'
wrong gray 'P2 3 1 15 0 6 15' 'grey is 6 of 15'
wrong gray 'P1 3 1 110' 'grey is 0 of 1'
wrong gray "$(pam 3 1 2 GRAYSCALE_ALPHA)\x00\xFF\x64\x00\xFF\xFF" 'alpha is 0'

right bits 'P1 9 2 100000001 010000000'
right bits 'P4 9 2\n\x80\xFF\x40\x00'
right bits 'P2 9 2 255 0 255 255 255 255 255 255 255 0 255 0 255 255 255 255 255 255 255'
wrong bits 'P2 9 2 255 128 255 255 255 255 255 255 255 0 255 0 255 255 255 255 255 255 255' 'x 0'
right deep 'P5 1 1 65535\n\x12\xF4'
right deep 'P5 1 1 255\n\x12'
wrong deep 'P5 1 1 65535\n\xF4\x12' 'grey is 62482'
right alpha 'P2 1 1 255 7'
wrong alpha "$(pam 1 1 2 GRAYSCALE_ALPHA)\x07\xFF" 'alpha is 255 of 255, expected 9'
right turned 'P2 3 2 255 1 2 3 4 5 6'
right turned 'P2 2 3 255 4 1 5 2 6 3'
wrong turned 'P2 2 3 255 3 6 2 5 1 4' 'expected 4'
right lossy 'P2 1 1 255 130'
wrong lossy 'P2 1 1 255 131' 'tolerance of 2'
right stated 'P2 1 1 255 11'
expect 0 '^Pictures compared: 0$' gives excused ''

wrong gray '' 'it is empty'
wrong gray 'decoding...' 'not with P1 to P7'
wrong gray 'P5 3 1 255\n\x00\x64' 'samples stop at x 2, y 0'
wrong gray 'P5 2000000000 2000000000 255\n\x00' 'samples stop at x 1, y 0'
wrong gray 'P5 3 1 65536\n' 'needs a maxval'
wrong gray 'P2 3 1 99 0 100 99' 'above the maxval'
wrong gray 'P7\nWIDTH 3\nENDHDR\n' 'lacks WIDTH, HEIGHT'
wrong gray 'P2 3 1 255 0 100 255\ndone' '5 bytes follow'
expect 1 'output goes on past' run_pixels gray 'yes {}'
expect 1 '^FAIL crash' run_pixels gray 'echo P2 3 1 255 0 100 255; kill -SEGV $$ #{}'

expect 0 '^Pictures compared: 1$' run_pixels photo 'djpeg {}' --json right.json
expect 0 '^Pictures compared: 1$' run_pixels photo 'djpeg -nosmooth -dct float {}'
expect 1 '^FAIL wrong-pixels: photo' run_pixels photo 'djpeg {} | pamflip -tb' --json wrong.json
expect 0 '^wrong-pixels: photo' run_pixels photo 'djpeg -grayscale {}' --baseline wrong.json
expect 1 '^FAIL wrong-pixels' run_pixels photo 'djpeg -grayscale {}' --baseline right.json
expect 2 'needs a --target' run --pixels

# The suite's own JFIF cases, straight from their recipes.
run_jfif() {
    "$tools/run-cases" --only jfif --pixels --target "$1" "$root"/regress/parts/*.recipe \
        "$root"/regress/cases/{jfif,pictures}.recipe
}

expect 0 '^ +0  wrong-pixels' run_jfif 'djpeg {}'
expect 1 '^FAIL wrong-pixels: jfif-picture-420' run_jfif 'djpeg {} | pnminvert'
