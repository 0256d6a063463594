#!/bin/sh
# Adds this folder's ccplanner to your menu and your PATH, and has it open .ccplan files. `--remove` undoes that.
set -eu
here=$(dirname "$(readlink -f "$0")")
share=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$share/applications/ccplanner.desktop
icon=$share/icons/hicolor/scalable/apps/ccplanner.svg
kind=$share/mime/packages/ccplanner.xml
link=$HOME/.local/bin/ccplanner

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$icon" "$kind" "$link"
    echo "ccplanner is out of your menu. You can now delete $here."
else
    mkdir -p "${entry%/*}" "${icon%/*}" "${kind%/*}" "${link%/*}"
    # A desktop entry has its own rules for quoting a path.
    program=$(printf '%s' "$here/ccplanner" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
    { grep -v '^Exec=' "$here/ccplanner.desktop"; printf 'Exec="%s" %%f\n' "$program"; } >"$entry"
    cp "$here/ccplanner.svg" "$icon"
    cp "$here/ccplanner.xml" "$kind"
    ln -sf "$here/ccplanner" "$link"
    echo "ccplanner is in your menu. Keep $here where it is."
fi

# A system that lacks these has no database to bring up to date.
if command -v update-mime-database >/dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$share/applications"; fi
