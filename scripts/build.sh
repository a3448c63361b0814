#!/bin/sh
# Usage: build.sh KIND TARGET...
# Builds CMake targets in build/KIND. The compiler's output is shown only if the build fails.
set -euf
cd "$(dirname "$0")/.."
kind=$1
folder=build/$kind
shift

arm="-S tests/neon -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc"
case $kind in
release) options="-S ." ;;
package) options="-S . -DCMAKE_INSTALL_PREFIX=/usr" ;;
asan) options="-S . -DWSPRESS_SANITIZE=address,undefined" ;;
tsan) options="-S . -DWSPRESS_SANITIZE=thread" ;;
fuzz) options="-S . -DCMAKE_C_COMPILER=clang -DWSPRESS_SANITIZE=address,undefined,fuzzer-no-link" ;;
neon) options=$arm ;;
*)
    echo "build.sh: unknown kind of build \"$kind\"" >&2
    exit 2
    ;;
esac

# The setting stays with the folder, so that the tests can use what `make lint` has built.
[ -z "${WERROR:-}" ] || options="$options -DWSPRESS_WERROR=$WERROR"

# The proxy alone must build without the tests' libraries.
if [ "$*" = wspress ]; then tests=OFF; else tests=ON; fi

# CMake's own make is no part of the one that may have called this script.
unset MAKEFLAGS MAKELEVEL MFLAGS
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}
mkdir -p "$folder"

echo "Building $folder" >&2
# shellcheck disable=SC2086 # one argument for each option
if ! {
    cmake $options -B "$folder" -DWSPRESS_TESTS=$tests -DCMAKE_RULE_MESSAGES=OFF \
        -DCMAKE_TARGET_MESSAGES=OFF --no-warn-unused-cli &&
        cmake --build "$folder" --parallel "$jobs" --target "$@"
} >"$folder/build.log" 2>&1; then
    cat "$folder/build.log" >&2
    exit 1
fi
