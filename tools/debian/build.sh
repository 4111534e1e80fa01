#!/bin/sh
# Usage: build.sh TREE MANUAL VERSION ARCHITECTURE
# Makes a Debian package beside TREE, which is an unpacked release archive. MANUAL has
# the man pages and completions. make dist calls this.
set -eu
tree=$1 manual=$2 version=${3#v} architecture=$4

if ! command -v dpkg-deb >/dev/null; then
	echo "no Debian package is built, since dpkg-deb is missing" >&2
	exit 0
fi
# A version must start with a digit. One that is only a commit sorts before every tagged one.
case $version in
[0-9]*.*) ;;
*) version=0~$(date -u +%Y%m%d).$version ;;
esac
# A tilde sorts before anything, so 1.0.0~rc1 comes before 1.0.0. What git describe adds, as in 1.0.0+5+gabc1234, comes after.
version=$(echo "$version" | sed -E -e 's/-dirty$/+dirty/' -e 's/-([0-9]+)-(g[0-9a-f]+)/+\1+\2/' -e 's/-/~/' | tr - .)

umask 022
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
share=$root/usr/share
install -D "$tree/cairn" "$root/usr/bin/cairn"
install -D -m 644 "$manual/cairn.bash" "$share/bash-completion/completions/cairn"
install -D -m 644 "$manual/cairn.zsh" "$share/zsh/vendor-completions/_cairn"
install -D -m 644 "$manual/cairn.fish" "$share/fish/vendor_completions.d/cairn.fish"
install -D -m 644 -t "$share/man/man1" "$manual"/*.1
gzip -9n "$share"/man/man1/*.1
install -D -m 644 "$tree/LICENSE" "$share/doc/cairn/copyright"
cp -R "$tree/README.md" "$tree/docs" "$tree/tools" "$share/doc/cairn"
ln -s copyright "$share/doc/cairn/LICENSE" # which the README links to

mkdir "$root/DEBIAN"
cat >"$root/DEBIAN/control" <<EOF
Package: cairn
Version: $version
Architecture: $architecture
Maintainer: The Cairn project
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Section: text
Priority: optional
Description: machine translation with synchronous context-free grammars
 Cairn trains a translation model from parallel text, or compiles one that was
 made by Moses, Joshua, cdec or Travatar, and translates from it in little memory.
EOF
chmod -R u=rwX,go=rX "$root"
dpkg-deb --root-owner-group --build "$root" "$(dirname "$tree")/cairn_${version}_$architecture.deb"
