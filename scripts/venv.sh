# Sourced. `prepare_venv EXTRAS` installs the checkout into .venv, if that is missing or out of
# date, and puts .venv first on the PATH. Set PYTHON to choose the interpreter.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

# Show only the lines of pip's output that match a pattern. If it fails, show them all.
pip_showing() {
    local pattern=$1 log=$venv/pip.log
    shift
    python -u -m pip --disable-pip-version-check install --no-compile "$@" 2>&1 |
        tee "$log" | { grep --line-buffered -oE "$pattern" || true; } || { cat "$log"; return 1; }
}

prepare_venv() {
    # The newest pip resolves these packages in two thirds of the time.
    [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv --upgrade-deps "$venv" >/dev/null
    PATH=$venv/bin:$PATH
    unset PYTHONDONTWRITEBYTECODE # modules are compiled when first used, and not all by pip

    local packages sources
    packages=$(python "$root/scripts/requirements.py" "$1")
    touch "$venv/installed" "$venv/compiled"
    if grep -qvxFf "$venv/installed" <<<"$packages"; then
        echo "== Installing the packages for bssfast[$1] into .venv" >&2
        pip_showing '^Collecting [^ ]+|^Installing collected packages' -r /dev/stdin <<<"$packages" >&2
        echo "$packages" >>"$venv/installed"
    fi

    # Python files are used in place; only a new one, or a change in what is compiled, needs pip.
    # The build folder is kept, so that nothing is compiled twice.
    sources=$(cd "$root" && {
        pwd
        find src -name '*.py' | sort
        find pyproject.toml CMakeLists.txt cmake csrc examples src -type f ! -name '*.py' ! -name '*.pyc' -exec cksum {} + | sort
    } | cksum)
    if [ "$(cat "$venv/compiled")" != "$sources" ]; then
        echo "== Compiling bssfast" >&2
        pip_showing '\[[0-9]+/[0-9]+\] .*' --verbose --no-deps --no-build-isolation \
            --config-settings build-dir=build/python --editable "$root" >&2
        echo "$sources" >"$venv/compiled"
    fi
}
