#!/bin/sh
# Builds build/wspress_VERSION_ARCH.deb, for the distribution that it runs on. Needs no root.
set -eu
cd "$(dirname "$0")/.."
umask 022
packaging=$PWD/packaging
build=$PWD/build/package
# dpkg's tools expect this layout: debian/control, debian/changelog and the files in debian/tmp.
tree=$build/debian/tmp
docs=$tree/usr/share/doc/wspress

install_files() {
    DESTDIR=$tree cmake --install "$build" >/dev/null
    strip --remove-section=.comment --remove-section=.note "$tree/usr/bin/wspress"
    rm "$docs/LICENSE"
    install -m 644 "$packaging/copyright" "$build/debian/changelog" "$docs"
    gzip -9n "$docs/changelog" "$tree/usr/share/man/man1/wspress.1"
}

write_changelog() {
    version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$build/CMakeCache.txt")
    maintainer=$(sed -n 's/^Maintainer: //p' "$packaging/control")
    date=$(date -R -u -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
    printf 'wspress (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' \
        "$version" "$version" "$maintainer" "$date" >"$build/debian/changelog"
}

write_control_files() (
    mkdir "$tree/DEBIAN"
    cd "$packaging"
    install -m 644 control "$build/debian"
    install -m 644 conffiles "$tree/DEBIAN"
    install -m 755 postinst prerm postrm "$tree/DEBIAN"
    cd "$tree"
    find usr -type f -exec md5sum {} + | LC_ALL=C sort -k 2 >DEBIAN/md5sums
    cd "$build"
    dpkg-shlibdeps "$tree/usr/bin/wspress"
    dpkg-gencontrol
)

scripts/build.sh package wspress
rm -rf "$build/debian" build/wspress_*.deb
mkdir -p "$tree"
write_changelog
install_files
write_control_files
dpkg-deb --root-owner-group --build "$tree" build >/dev/null
ls build/wspress_*.deb
