#compdef remo remoc remo-perf
# Options and names come from the program itself.

local program=${${(Q)words[1]}/#\~/$HOME}
local -a command choices
[[ $service == remo ]] && (( CURRENT > 2 )) && command=($words[2])

if [[ $service == remo ]] && (( CURRENT == 2 )) && [[ $PREFIX != -* ]]; then
    choices=(${(f)"$($program --help 2>/dev/null | sed -nE 's/^  ([a-z]+)  +([^:]*).*/\1:\2/p')"})
    _describe command choices
elif [[ $PREFIX == -* ]]; then
    choices=($($program $command --help 2>/dev/null | grep -E '^ +-' | grep -oE -- '--[a-z][-a-z]*') --help)
    compadd -a choices
elif [[ $command == run ]] && (( CURRENT == 3 )); then
    compset -P '*,'
    choices=(${(f)"$($program list 2>/dev/null | sed -nE 's/^([a-z_0-9]+) +/\1:/p')"})
    _describe algorithm choices || _files -g '*.(remo|so)'
elif [[ $command == gen ]] && (( CURRENT == 3 )); then
    choices=(${(f)"$($program gen --help 2>/dev/null | sed -nE 's/^  ([a-z]+)  +/\1:/p')"})
    _describe shape choices
elif [[ $service == remo-perf ]] && (( CURRENT == 2 )); then
    compadd targets
elif [[ $service == remoc && $words[CURRENT-1] != -o ]]; then
    _files -g '*.remo'
else
    _files
fi
