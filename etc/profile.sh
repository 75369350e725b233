# shellcheck shell=sh
# login sets the erase character from login.defs, whatever the screen's Backspace key sends.
case ${TERM-} in
vtring-*) if [ -t 0 ]; then stty erase "$(tput kbs)"; fi ;;
esac
