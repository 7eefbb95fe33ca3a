#!/bin/sh
# Adds this folder's cep2p to the desktop's application menu. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
# The Exec key has its own quoting, and is then unescaped once more like any other value.
quoted=$(printf '%s' "$here" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
{
  grep -v '^Exec=\|^Icon=' "$here/cep2p.desktop"
  printf 'Exec="%s/cep2p-gui" %%f\nIcon=%s/cep2p.png\n' "$quoted" "$here"
} >"$menu/cep2p.desktop"
echo "Added $menu/cep2p.desktop"
