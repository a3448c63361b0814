#!/bin/sh
# Usage: lint.sh [CHECK...]
# Runs the named checks, or all: layout python javascript types shell warnings analysis.
# "reformat" mends what "layout" finds.
set -eu
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}

# The project's files that pass these tests of find(1).
sources() {
    find . \( -path ./build -o -name .git -o -name node_modules \) -prune -o \
        -type f \( "$@" \) -print | sed 's|^\./||' | sort
}

shell_sources() {
    # shellcheck disable=SC2016 # $1 is the inner shell's
    sources -name '*.sh' -o ! -name '*.*' \
        -exec sh -c 'head -n 1 "$1" | grep -aEq "^#!.*[/ ](ba|da)?sh( |$)"' - {} \;
}

# Runs a command with the lines of standard input as its last arguments.
with_each() {
    tr '\n' '\0' | xargs -0 -r "$@"
}

# The builds whose code is checked. The second sees the NEON kernels from an x86-64 machine.
builds() {
    echo release
    if [ "$(uname -m)" = x86_64 ] && command -v aarch64-linux-gnu-gcc >/dev/null; then
        echo neon
    fi
}

is_built_in() {
    grep -qF "/$2\"" "build/$1/compile_commands.json"
}

# Prints a build and a C file for each run of clang-tidy.
analysis_jobs() {
    sources -name '*.c' | while read -r file; do
        found=
        for build in $(builds); do
            if is_built_in "$build" "$file"; then
                printf 'build/%s\n%s\n' "$build" "$file"
                found=yes
            fi
        done
        [ -n "$found" ] || echo "$file is not built on this machine, so it is not analysed" >&2
    done
}

build_without_warnings() {
    for build in $(builds); do
        WERROR=ON scripts/build.sh "$build" all && continue
        # A warning must not keep `make run` from building afterwards.
        WERROR=OFF scripts/build.sh "$build" rebuild_cache
        return 1
    done
}

# Each run prints in one piece, so that parallel runs do not mix their findings. Tests get every
# check but the slow search of all paths: they have few, and run under the sanitizers.
analyse() {
    for build in $(builds); do
        scripts/build.sh "$build" rebuild_cache || return
    done
    # shellcheck disable=SC2016 # the variables are the inner shell's
    analysis_jobs | with_each -n 2 -P "$(nproc)" sh -c '
        case $2 in tests/*) fewer="-clang-analyzer-*" ;; *) fewer= ;; esac
        findings=$(clang-tidy --quiet --checks="$fewer" -p "$1" "$2" 2>&1) && exit
        printf "%s\n" "$findings" | grep -v " generated\.$"
        exit 1' -
}

run_check() {
    case $1 in
    reformat) sources -name '*.[ch]' -o -name '*.cpp' | with_each clang-format -i ;;
    layout) sources -name '*.[ch]' -o -name '*.cpp' | with_each clang-format --dry-run --Werror ;;
    python) sources -name '*.py' | with_each "$python" -m flake8 ;;
    javascript)
        sources -name '*.js' -o -name '*.[cm]js' | with_each scripts/eslint/node_modules/.bin/eslint \
            --config scripts/eslint/eslint.config.mjs --max-warnings 0
        ;;
    types) scripts/eslint/node_modules/.bin/tsc --checkJs --project scripts/eslint ;;
    shell) shell_sources | with_each shellcheck ;;
    warnings) build_without_warnings ;;
    analysis) analyse ;;
    *)
        echo "lint.sh: unknown check \"$1\"" >&2
        exit 2
        ;;
    esac
}

[ $# -gt 0 ] || set -- layout python javascript types shell warnings analysis
failed=
for check; do
    echo "lint: $check"
    run_check "$check" || failed="$failed $check"
done
if [ -n "$failed" ]; then
    echo "lint failed:$failed" >&2
    exit 1
fi
[ "$*" = reformat ] || echo "lint: clean"
