# shellcheck shell=bash
# Completion for tiffvet. It asks the program for its commands, flags and rules; where it offers
# nothing, bash completes file names.
_tiffvet() {
    local program=$1 current=$2 previous=$3 command=${COMP_WORDS[1]-} words=
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    if ((COMP_CWORD == 1)); then
        words="--help --version $("$program" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p')"
    elif [[ $current == -* && " ${COMP_WORDS[*]:0:COMP_CWORD} " != *" -- "* ]]; then
        words=$("$program" "$command" --help 2>/dev/null |
            sed -n 's/^  \(-.,\)\{0,1\} *\(--[a-z-]*\) .*/\2/p')
    elif [[ $previous == --keep ]]; then
        words=$("$program" clean --help 2>/dev/null | sed -n 's/^Kinds: //p' | tr -d ,.)
        words=$(compgen -W "$words" -P "${current%"${current##*,}"}" -- "${current##*,}")
    elif [[ $previous == --allow || $previous == --deny || $command == rules ]]; then
        words=$("$program" rules 2>/dev/null | cut -d ' ' -f 1)
    elif [[ $previous == --policy || $command == policy ]]; then
        words=$("$program" policy 2>/dev/null | sed -n 's/^\([a-z]*\): .*/\1/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _tiffvet tiffvet
