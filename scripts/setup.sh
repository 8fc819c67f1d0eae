# shellcheck shell=sh
# Functions that make the environment, for scripts that have set $root to the checkout.
# Each says what it installs, on standard error, and is silent when there is nothing to do.

venv=${root:?}/.venv
cache=${CERTIFY_CACHE:-${XDG_CACHE_HOME:-${HOME:-$root}/.cache}/certify}
case $cache in /*) ;; *) cache=$PWD/$cache ;; esac

say() { printf 'setup: %s\n' "$*" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }
can_install() { have apt-get && [ "$(id -u)" = 0 ]; }

give_up() {
    say "$*"
    exit 3
}

# Shows a command's output only if it fails.
quietly() {
    said=$("$@" 2>&1 </dev/null) && return
    printf '%s\n' "$said" | tail -n 25 >&2
    return 1
}

# An unreachable third-party source fails the update, but seldom matters to the install that follows.
apt_update() { apt-get "$@" update </dev/null >/dev/null 2>&1 || true; }

apt_install() {
    say "installing with apt: $*"
    [ -n "${apt_is_updated:-}" ] || apt_update
    apt_is_updated=yes
    quietly env DEBIAN_FRONTEND=noninteractive \
        apt-get -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "$@"
}

# Unpacks the packages $1, and what they need that is not installed, into the folder $2. Needs no root.
# Further arguments are options of apt.
# apt checks the signatures as usual, against package lists that it keeps in a folder of ours.
apt_unpack() (
    packages=$1 target=$2
    shift 2
    have apt-get && scratch=$(mktemp -d) || exit
    trap 'rm -rf "$scratch"' EXIT
    trap 'exit 130' INT TERM
    mkdir -p "$scratch/lists/partial" "$scratch/cache/archives/partial" "$target" && cd "$scratch" || exit
    set -- "$@" -o "Dir::State::lists=$scratch/lists" -o "Dir::Cache=$scratch/cache" -o Debug::NoLocking=1
    apt_update "$@"
    # shellcheck disable=SC2086
    absent=$(apt-get "$@" --simulate --no-install-recommends install $packages 2>/dev/null |
        sed -n 's/^Inst \([^ ]*\) (.*/\1/p')
    # shellcheck disable=SC2086
    quietly apt-get "$@" download $packages $absent || exit
    for file in ./*.deb; do
        dpkg-deb --extract "$file" "$target" || exit
    done
)

# Runs a function while no other script is setting up this checkout.
exclusively() (
    if have flock; then
        exec 9<"$root/pyproject.toml"
        flock 9 || true
    fi
    "$@"
)

find_python() {
    for python in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python}; do
        "$python" -c 'import sys, venv; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    return 1
}

make_venv() {
    if ! find_python && [ -z "${PYTHON:-}" ] && can_install; then
        apt_install python3 python3-venv ca-certificates || true
    fi
    find_python || give_up "Python 3.11 or later is needed: install it (apt install python3), or set PYTHON"
    if ! "$python" -c 'import ensurepip' 2>/dev/null && can_install; then
        apt_install python3-venv ca-certificates || true
    fi
    say "making a Python environment in $venv"
    if "$python" -c 'import ensurepip' 2>/dev/null; then
        quietly "$python" -m venv "$venv" || give_up "cannot make $venv"
        return
    fi
    # Debian splits pip from Python, but its wheel can install itself.
    say "unpacking Debian's python3-pip-whl, as this Python has no pip"
    quietly "$python" -m venv --without-pip "$venv" || give_up "cannot make $venv"
    apt_unpack python3-pip-whl "$venv/seed" || give_up "cannot get pip: install python3-venv"
    set -- "$venv"/seed/usr/share/python-wheels/pip-*.whl
    quietly "$venv/bin/python" "$1/pip" install --no-index "$1" || give_up "cannot install pip into $venv"
    rm -rf "$venv/seed"
}

# Changes when an install would give something else. Only the tests wait for changed bundles to be compiled:
# otherwise every `run` into proofs/ could cost an install.
fingerprint() (
    cd "$root" || exit
    pwd
    cat pyproject.toml setup.py certify/calling/adapter.py certify/calling/native/* 2>/dev/null | cksum
    [ "$1" = test ] || exit 0
    find proofs -name '*.h' -exec cksum {} + 2>/dev/null | LC_ALL=C sort | cksum
)

is_installed() {
    [ -x "$venv/bin/python" ] && [ -x "$venv/bin/certify" ] &&
        [ "$(cat "$venv/installed-$1" 2>/dev/null)" = "$(fingerprint "$1")" ]
}

install_package() {
    is_installed "$1" && return
    "$venv/bin/python" -m pip --version >/dev/null 2>&1 || make_venv
    extra=
    [ "$1" = run ] || extra="[$1]"
    say "installing certify$extra and its Python dependencies into $venv"
    (cd "$root" && quietly "$venv/bin/python" -m pip install --disable-pip-version-check -e ".$extra") ||
        give_up "pip failed, as shown above; run this again to retry"
    for purpose in run "$1"; do
        fingerprint "$purpose" >"$venv/installed-$purpose"
    done
}

# $1 is `run` or `test`.
need_package() { is_installed "$1" || exclusively install_package "$1"; }

have_gappa() { have gappa || [ -x "$cache/gappa/gappa" ]; }

unpack_gappa() {
    say "unpacking Debian's gappa and its libraries into $cache/gappa"
    mkdir -p "$cache" && aside=$(mktemp -d "$cache/.gappa-XXXXXX") || return
    trap 'rm -rf "$aside"' EXIT
    trap 'exit 130' INT TERM
    apt_unpack gappa "$aside" || return
    cat >"$aside/gappa" <<'END'
#!/bin/sh
self=$(command -p readlink -f "$0") || self=$0
for folder in "${self%/*}"/usr/lib/*-linux-*; do
    LD_LIBRARY_PATH=$folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
done
export LD_LIBRARY_PATH
exec "${self%/*}/usr/bin/gappa" "$@"
END
    chmod 755 "$aside" "$aside/gappa" && quietly "$aside/gappa" --version || return
    rm -rf "$cache/gappa" && mv "$aside" "$cache/gappa"
}

install_gappa() {
    have_gappa && return
    if can_install; then apt_install gappa && have gappa && return; fi
    unpack_gappa
}

# Failing is not fatal: certify goes on to look for a container, and says what else can be done.
need_gappa() {
    have_gappa || ! have apt-get || exclusively install_gappa || say "could not get Gappa"
}

# What the core of the tests needs. .ci/install has the rest, without which tests skip.
need_compilers() {
    set --
    for program in gcc g++ git; do
        have "$program" || set -- "$@" "$program"
    done
    python=$venv/bin/python
    if ! { [ -x "$python" ] || find_python; } ||
        [ ! -f "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ]; then
        set -- "$@" python3-dev
    fi
    [ $# -gt 0 ] || return 0
    if can_install; then
        apt_install "$@" libc6-dev || give_up "apt failed, as shown above"
        rm -f "$venv/installed-test"
    elif ! is_installed test; then
        say "tests of compiled code will skip, unless you install these and delete $venv: $*"
    fi
}
