# Copies an outline to the file `page`, replacing each line `@HELP command@` with that command's --help as roff.
# Runs in the folder that holds the programs.

function escaped(text,    pieces, count, i) {
    count = split(text, pieces, "\\")
    text = pieces[1]
    for (i = 2; i <= count; i++) text = text "\\e" pieces[i]
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/`/, "\\(ga", text)
    gsub(/\^/, "\\(ha", text)
    return "\\&" text
}

function put(text) { print text > page }

function put_item(line, tag_length,    meaning) {
    meaning = substr(line, tag_length + 1)
    sub(/^ +/, "", meaning)
    put(".TP\n\\fB" escaped(substr(line, 1, tag_length)) "\\fR")
    if (meaning != "") put(escaped(meaning))
}

function put_help_line(line,    indent) {
    indent = match(line, /[^ ]/) - 1
    sub(/^ +/, "", line)
    if (line == "")
        return
    else if (sub(/^[Uu]sage: /, "", line) || (indent && line ~ /^remo/))
        put(".PP\n.EX\n" escaped(line) "\n.EE")
    else if (!indent && sub(/:$/, "", line))
        put(".SS " escaped(line))
    else if (!indent)
        put((in_prose ? "" : ".PP\n") escaped(line))
    else if (indent > DEEPEST_TAG)
        put((line ~ /  / ? ".br\n" : "") escaped(line))
    else if (match(line, /^-[-a-z]+( [A-Z][^ ]*)?,?( -[-a-z]+( [A-Z][^ ]*)?,?)*/) || match(line, /^[^ ]+/))
        put_item(line, RLENGTH)
}

BEGIN { DEEPEST_TAG = 8 }

/^@HELP .*@$/ {
    command = "./" substr($0, 7, length($0) - 7) " --help"
    for (lines = in_prose = 0; (command | getline line) > 0; lines++) {
        put_help_line(line)
        in_prose = line ~ /^[^ ].*[^:]$/ && line !~ /^[Uu]sage: /
    }
    if (close(command) || !lines) exit 1
    next
}

{
    gsub(/@VERSION@/, version)
    put($0)
}
