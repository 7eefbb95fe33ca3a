#!/bin/sh
# Installs, on Debian and Ubuntu, whichever system packages are missing for one purpose:
# venv, offscreen (tests), window (X11) or virtual-screen. Elsewhere it does nothing.
set -eu
command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || exit 0

offscreen="libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libfreetype6 libx11-6 libxkbcommon0
fonts-dejavu-core"
# Qt blames libxcb-cursor0 whichever of these is missing.
window="$offscreen libx11-xcb1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-glx0 libxcb-icccm4 libxcb-image0
libxcb-keysyms1 libxcb-randr0 libxcb-render0 libxcb-render-util0 libxcb-shape0 libxcb-shm0 libxcb-sync1
libxcb-util1 libxcb-xfixes0 libxcb-xkb1"
case "$1" in
  venv) wanted="python3-venv" ;;
  offscreen) wanted=$offscreen ;;
  window) wanted=$window ;;
  virtual-screen) wanted="$window xvfb xauth xdotool" ;;
  *) echo "usage: $0 venv|offscreen|window|virtual-screen" >&2; exit 2 ;;
esac

missing=""
for package in $wanted; do
  # Newer releases add t64 to some library names.
  dpkg-query -W -f='${Status}\n' "$package" "${package}t64" 2>/dev/null | grep -q "ok installed" ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "cep2p needs these system packages and will now install them with apt-get:$missing"
as_root=""
if [ "$(id -u)" != 0 ]; then
  command -v sudo >/dev/null || { echo "Ask an administrator to run: apt-get install$missing" >&2; exit 1; }
  as_root=sudo
fi
$as_root apt-get update -qq || echo "Some package lists could not be updated; trying with the rest." >&2
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
