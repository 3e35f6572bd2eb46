# shellcheck shell=bash disable=SC2154 # ../test sets root and tools
# Features: how they are found, how they select cases, and how they sum up a run.

# FILE|FEATURES
table='gray-jpeg|jpeg gray
lossless-arithmetic-jpeg|jpeg lossless arithmetic gray
progressive-jpeg 12|jpeg progressive gray 12-bit
jfif-jpeg|jpeg ycbcr subsampled jfif
color-jpeg 32 8 4 1|jpeg ycbcr subsampled rare-sampling
three-scan-jpeg|jpeg multi-scan ycbcr
restart-jpeg|jpeg restarts gray
dnl-jpeg|jpeg dnl gray
cmyk-jpeg|jpeg cmyk
jpeg-with { Exif { Orientation = 8 } }|jpeg gray orientation exif
gray-jpeg { cut all at SOF }|jpeg
gray-tiff|tiff gray
rgb-tiff bits=16 form=MM8|tiff bigtiff big-endian rgb 16-bit
tiled gray-tiff|tiff tiles gray
planar ycbcr-tiff|tiff planar ycbcr subsampled
rgb-tiff { BitsPerSample = 5 6 5 }|tiff rgb rare-depth mixed-samples
fax-tiff 4 8 1 { V0, FillOrder = SHORT 2 }|tiff fill-order ccitt ccitt-g4 gray white-is-zero 1-bit
deflate-tiff { Predictor = SHORT 2 }|tiff deflate predictor gray
lossless-tiff bits=12|tiff lossless jpeg-in-tiff gray 12-bit
two-ifd-tiff { ifd0.next = start(ifd1), ifd1.Compression = 5 }|tiff multi-page lzw gray
gray-tiff { next = start(ifd0) }|tiff multi-page gray
u8 "GIF89a"|'

number=0
while IFS='|' read -r file _; do
    recipe "f$((number++))" "$file" 'verdict valid'
done <<<"$table" >t.recipe
recipe named gray-jpeg 'verdict valid, needs dng tiles' >>t.recipe
mkdir features
"$tools/build-cases" features "$root"/regress/parts/*.recipe t.recipe
jq -r '.cases[].features | join(" ")' features/manifest.json >found
while IFS='|' read -r file wanted && read -r got <&3; do
    [[ $got == "$wanted" ]]
    count $? "$file: expected the features '$wanted', got '$got'"
done <<<"$table" 3<found
expect 0 '^jpeg tiles gray dng$' tail -n 1 found

run_features() {
    "$tools/run-cases" --manifest features "$@"
}

# Prints the names of the cases that the options select.
selected() {
    run_features --target 'true {}' --verbose "$@" 2>&1 >/dev/null | paste -s -d ' '
}

expect 0 '^f11 f12 f13 f14 f15 f16 f17 f19 f20 f21$' selected --skip jpeg,lossless
expect 0 '^f11 f12 f13 f14 f15 f16 f17 f19 f20 f21$' selected --skip jpeg --skip lossless
expect 0 '^f3 f21 named$' selected --only other --only nam --only f3
expect 0 '^f1 f12 f18$' selected --only lossless,bigtiff
expect 0 '^f18$' selected --only lossless --skip arithmetic
expect 2 "no feature 'losless'" run_features --target 'true {}' --skip tiles,losless
expect 2 "no case matches 'nothing'" run_features --target 'true {}' --only jpeg --only nothing
expect 2 'left out by --skip' run_features --target 'true {}' --only tiff --skip tiff

lacking='case {} in */f1.jpg | */f18.tif | */f13.tif) false ;; esac'
expect 0 '^  lacks lossless: it refused all 2 valid' run_features --target "$lacking" --json lack.json
cp output summary
expect 1 '^0$' grep -c 'arithmetic\|refused: f1$\|refused: f18' summary
expect 0 '^  tiles +1 ok, 1 conforming-refused$' cat summary
expect 0 '^2 2$' jq -r '.features.lossless | "\(.valid) \(.["conforming-refused"])"' lack.json
expect 0 '^conforming-refused: f18' run_features --target "$lacking" --verbose

recipe t gray-jpeg 'verdict valid, needs wings' >t.recipe
expect 2 't.recipe:5: there is no feature .wings' run
