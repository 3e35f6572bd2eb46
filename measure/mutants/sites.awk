# Lists the places in C files where a mutant can be made, one a line:
#   file, line, offset, bytes to remove, text to put there, description
# It relies on the project's format, which puts a space on each side of a comparison.
BEGIN {
    OFS = "\t"
    split("< <= > >= == !=", from)
    split("<= < >= > != ==", to)
}

FNR == 1 && NR > 1 { list_sites() }
FNR == 1 { file = FILENAME; text = ""; in_comment = 0 }
{ text = text code_only($0) "\n" }
END { list_sites() }

# The line with its comments and literals blanked, and so with its offsets unchanged.
function code_only(line,    out, i, c, quote) {
    for (i = 1; i <= length(line); i++) {
        c = substr(line, i, 1)
        if (in_comment) {
            in_comment = substr(line, i - 1, 2) != "*/"
        } else if (quote) {
            if (c == "\\") { out = out " "; i++ }
            if (c == quote) quote = ""
        } else if (c == "\"" || c == "'") {
            quote = c
        } else if (substr(line, i, 2) == "/*") {
            in_comment = 1
        } else {
            out = out c
            continue
        }
        out = out " "
    }
    return out
}

function closing_bracket(i,    depth, c) {
    do {
        c = substr(text, i++, 1)
        depth += (c == "(") - (c == ")")
    } while (depth > 0 && c != "")
    return i - 1
}

# A check is an `if` that reports a fault or gives up. Its condition still runs, for its effects.
function list_check(open, line,    end) {
    end = closing_bracket(open)
    if (substr(text, end + 1, 80) ~ /^[ \n{]*(tv_report\(|return tv_fail\(|return false;|return NULL;|return;)/)
        print file, line, end - 1, 0, ", 0", "drop the check"
}

function list_sites(    i, k, c, line) {
    line = 1
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        line += c == "\n"
        if (c != " ")
            continue
        if (substr(text, i, 5) == " if (")
            list_check(i + 4, line)
        for (k = 1; k in from; k++)
            if (substr(text, i + 1, length(from[k]) + 1) ~ "^" from[k] "[ \n]$")
                print file, line, i, length(from[k]), to[k], from[k] " becomes " to[k]
    }
}
