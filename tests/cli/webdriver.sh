# shellcheck shell=bash
# Drives headless Chromium through WebDriver. If SCREENSHOTS names a folder, pictures are saved there.
# shellcheck source=tests/cli/files.sh
source "$(dirname "${BASH_SOURCE[0]}")/files.sh"

# drive PATH JSON: sends a command, and prints its value.
drive() {
    curl -sS --noproxy '*' --max-time 120 --fail-with-body --data-binary "$2" "$address$1" >answer ||
        fail "$1: $(head -c 600 answer)"
    jq -cr .value answer
}

close_browser() {
    curl -s --noproxy '*' --max-time 20 -X DELETE "$address" >/dev/null || true
    kill "$driver"
    wait "$driver" || true
}

open_page() {
    local port='' flags='--headless --disable-gpu --disable-quic --no-first-run --disable-sync
        --disable-background-networking --disable-component-update --window-size=1300,1050'
    ((EUID != 0)) || flags+=' --no-sandbox'
    chromedriver --port=0 >driver.log 2>&1 &
    driver=$! address=
    trap close_browser EXIT
    until [[ $port ]]; do
        sleep 0.1
        kill -0 "$driver"
        port=$(sed -n 's/.*started successfully on port \([0-9]*\).*/\1/p' driver.log)
    done
    address=http://127.0.0.1:$port/session
    address+=/$(drive '' "$(jq -n --arg flags "$flags" --arg binary "$(command -v chromium)" \
        '{capabilities: {alwaysMatch: {"goog:loggingPrefs": {browser: "ALL"},
          "goog:chromeOptions": {$binary, args: [$flags | scan("\\S+")]}}}}')" | jq -r .sessionId)
    drive /url "{\"url\": \"file://$PWD/$1\"}" >/dev/null
}

# value EXPRESSION: what it comes to in the page. all(SELECTOR) gives an array of elements.
value() {
    drive /execute/sync "$(jq -n --arg text "$1" '{args: [], script:
        "const all = (selector) => [...document.querySelectorAll(selector)]; return \($text);"}')"
}
texts() { value "all('$1').map((element) => element.textContent).join('\\n')"; }
click() { value "all('$1').forEach((element) => element.click())" >/dev/null; }
devtools() { drive /goog/cdp/execute "{\"cmd\": \"$1\", \"params\": $2}" >/dev/null; }

# press KEYS: types them. They are the inside of a JSON string.
# shellcheck disable=SC2034 # the tests use them
tab='\uE004' enter='\uE007'
press() {
    drive /actions "$(jq -n --argjson keys "\"$1\"" '{actions: [{type: "key", id: "keyboard",
        actions: [$keys / "" | .[] | {type: ("keyDown", "keyUp"), value: .}]}]}')" >/dev/null
}

screenshot() {
    [[ ${SCREENSHOTS-} ]] || return 0
    curl -sS --noproxy '*' "$address/screenshot" | jq -r .value | base64 -d >"$SCREENSHOTS/$1.png"
}

console_is_empty() { same "$(drive /se/log '{"type": "browser"}')" '[]'; }
