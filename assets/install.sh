#!/bin/sh
# Installs the files beside this script into your own folders. With --uninstall, takes them away.
set -eu
here=$(dirname "$0")
data=${XDG_DATA_HOME:-$HOME/.local/share}
bin=$HOME/.local/bin

# Calls "$1" with each thing's name and its folder.
for_each() {
    if [ "$(uname)" = Darwin ]; then
        "$1" Evenkeel.clap "$HOME/Library/Audio/Plug-Ins/CLAP"
        "$1" Evenkeel.vst3 "$HOME/Library/Audio/Plug-Ins/VST3"
    else
        "$1" evenkeel.lv2 "$HOME/.lv2"
        "$1" Evenkeel.clap "$HOME/.clap"
        "$1" Evenkeel.vst3 "$HOME/.vst3"
        "$1" evenkeel-desktop "$bin"
        "$1" evenkeel.desktop "$data/applications"
        "$1" evenkeel.svg "$data/icons/hicolor/scalable/apps"
    fi
    "$1" evenkeel "$bin"
}

check() {
    [ -e "$here/$1" ] || { echo "$1 is not beside this script, so nothing was installed" >&2; exit 2; }
}

# By way of a new file: writing over a library that a host has loaded would crash that host.
install() {
    draft=$2/.$1.new
    mkdir -p "$2"
    rm -rf "$draft"
    cp -R "$here/$1" "$draft"
    if [ "$1" = evenkeel.desktop ]; then
        # The folder need not be on the PATH, so the entry names it, with the format's escapes.
        command=$(printf %s "$bin/evenkeel" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
        { grep -v '^Exec=' "$here/$1"; printf 'Exec="%s" %%f\n' "$command"; } >"$draft"
    fi
    [ ! -d "$2/$1" ] || rm -rf "${2:?}/$1"
    mv -f "$draft" "$2/$1"
    printf 'Installed %s\n' "$2/$1"
}

uninstall() {
    [ -e "$2/$1" ] || return 0
    rm -rf "${2:?}/$1"
    printf 'Removed %s\n' "$2/$1"
}

case $* in
"")
    for_each check
    for_each install
    case :$PATH: in
    *:"$bin":*) ;;
    *) printf 'To run "evenkeel" by name, add %s to your PATH.\n' "$bin" ;;
    esac
    ;;
--uninstall)
    [ ! -e "$bin/evenkeel-desktop" ] || [ ! -x "$bin/evenkeel" ] || "$bin/evenkeel" desktop off
    for_each uninstall
    echo "Your settings and presets are kept."
    sink=${XDG_CONFIG_HOME:-$HOME/.config}/pipewire/pipewire.conf.d/evenkeel.conf
    [ ! -e "$sink" ] || printf 'So is the PipeWire sink: delete %s to remove it.\n' "$sink"
    ;;
*)
    echo "Usage: install.sh [--uninstall]" >&2
    exit 2
    ;;
esac
