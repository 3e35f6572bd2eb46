# shellcheck shell=bash
# Installs the packages in the current folder, as a user would, and with no package index.
# shellcheck source=tests/cli/files.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../tests/cli/files.sh"
# shellcheck disable=SC2034 # the tests use it
here=$root/bindings/tests
version=$(tiffvet --version | cut -d ' ' -f 2)
export PYTHONDONTWRITEBYTECODE=1 SAMPLES=$samples CASES=$build/cases

# pip_install WHAT: makes the environment venv/, with that in it.
pip_install() {
    "${PYTHON:-python3}" -m venv --without-pip venv
    python3 -m pip --python venv/bin/python install --quiet --no-index --no-cache-dir \
        --disable-pip-version-check --root-user-action ignore "$1"
}
install_wheel() { pip_install "$(echo "$build/tiffvet-$version"-*.whl)"; }

# npm_install WHAT [OPTION]...: makes a project, with that in it.
npm_install() {
    echo '{"private": true, "type": "module"}' >package.json
    npm install --silent --offline --no-audit --no-fund --cache "$PWD/npm-cache" "$@"
}
install_tarball() { npm_install "$build/tiffvet-$version.tgz" --ignore-scripts; }

# Commits the sources as they are now to a new repository, and prints its URL.
make_repository() {
    mkdir repository
    "$root/ci/make-dist" "$PWD" "$version" >/dev/null
    tar -xzf "tiffvet-$version.tar.gz" -C repository --strip-components 1
    git -C repository init --quiet
    git -C repository add --all
    git -C repository -c user.name=test -c user.email= commit --quiet -m Sources
    echo "git+file://$PWD/repository"
}

# example LANGUAGE PAGE: the code in that language on a page of the manual.
example() { awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; next } inside' "$root/$2"; }

# Writes the uploads that the README's gates are tried on: one to accept, and two to refuse.
make_uploads() {
    { cat "$samples/photo.jpg" && printf trailer; } >trailer.jpg
    { cat "$samples/photo.jpg" && printf '<?php echo 1; ?>'; } >script.jpg
    cut_short "$samples/photo.jpg" 80 >short.jpg
}
