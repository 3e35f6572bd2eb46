# shellcheck shell=bash disable=SC2154 # ../test sets root and tools
# The archive's runner builds with one command, and finds its cases from anywhere.
# regress/archive/test runs the whole archive on real decoders.

{
    recipe good picture-gray-jpeg 'verdict valid'
    recipe bad 'gray-jpeg { width = 0 }' 'verdict invalid'
} >t.recipe
mkdir packed "far \$away"
"$root/regress/archive/pack" "$tools/build-suite" packed "$root"/regress/parts/*.recipe t.recipe >/dev/null
tar -xzf packed/tiffvet-suite.tar.gz -C "far \$away"
alone="far \$away/tiffvet-suite"
cc -o "$alone/run" "$alone"/runner/*.c
expect 0 '^Pictures compared: 1$' "$alone/run" --target 'djpeg {}' --pixels
expect 0 '^MIT License' cat "$alone"/{LICENSE,README.md,MANIFEST.md}
expect 2 'name the decoder' "$alone/run"
expect 2 "'\{\}' is not an option" "$alone/run" --target '{}' '{}'
cp "$alone/run" moved
expect 2 'name it with --manifest' ./moved --target 'djpeg {}'
expect 0 '^2 passed' ./moved --target 'djpeg {}' --manifest "$alone"

# edited FILTER: runs on the manifest as jq changes it.
edited() {
    jq "$1" "$alone/manifest.json" >"$alone/edited.json"
    "$tools/run-cases" --manifest "$alone/edited.json" --target 'djpeg {}' --pixels
}

expect 0 '^2 passed' edited '.cases[0].later = [{"key": null}]'
expect 2 'version 3, and this runner reads 1 to 2' edited '.manifest_version = 3'
expect 2 'cases\[1\] lacks the string "verdict"' edited 'del(.cases[1].verdict)'
expect 2 'not the size in the manifest' edited '.cases[0].size = 1'
expect 2 '"orientation" to be from 1 to 8' edited '.cases[0].pixels.orientation = 9'
expect 2 'good.jpg: it starts with the byte 0xFF' edited '.cases[0].pixels.file = "good.jpg"'

# The manifest's page lists every feature.
expect 0 '^$' echo "$(jq -r '.features | keys[]' "$alone/manifest.json" | while read -r name; do
    grep -qF "\`$name\`" "$alone/MANIFEST.md" || printf 'docs/manifest.md lacks %s. ' "$name"
done)"
