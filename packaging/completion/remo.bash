# shellcheck shell=bash
# Completion for remo, remoc and remo-perf. Options and names come from the program itself.

_remo_options() { "$@" --help 2>/dev/null | grep -E '^ +-' | grep -oE -- '--[a-z][-a-z]*'; }

# The first word of each row that --help indents by two.
_remo_rows() { "$@" --help 2>/dev/null | sed -nE 's/^  ([a-z]+)  .*/\1/p'; }

_remo() {
    local program=${1/#\~/$HOME} word=$2 command=() choices='' chosen=''
    [[ ${program##*/} == remo ]] && ((COMP_CWORD > 1)) && command=("${COMP_WORDS[1]}")

    if [[ ${program##*/} == remo ]] && ((COMP_CWORD == 1)); then
        choices="$(_remo_rows "$program") --help --version"
    elif [[ $word == -* ]]; then
        choices=$(_remo_options "$program" "${command[@]}")
    elif [[ ${command[*]} == run ]] && ((COMP_CWORD == 2)); then
        chosen=${word%"${word##*,}"}
        choices=$("$program" list 2>/dev/null | grep -oE '^[a-z_0-9]+')
    elif [[ ${command[*]} == gen ]] && ((COMP_CWORD == 2)); then
        choices=$(_remo_rows "$program" gen)
    elif [[ ${program##*/} == remo-perf ]] && ((COMP_CWORD == 1)); then
        choices=targets
    fi
    mapfile -t COMPREPLY < <(compgen -P "$chosen" -W "$choices" -- "${word#"$chosen"}")
}

complete -o default -F _remo remo remoc remo-perf
