# Finds the names that a C file keeps to itself, and renames those that another file already has.
# It needs no preprocessor, because it looks only at the tokens on either side of a name.
#
# A file is held as token[1..token_count]. Before each token stands gap[i], the spaces and comments.
# A line of the preprocessor is in_directive[i], and has no say in the nesting of brackets.

function add_token(text) {
    token[++token_count] = text
    gap[token_count] = pending_gap
    in_directive[token_count] = reading_directive
    pending_gap = ""
}

function split_line(line,    size) {
    if (!reading_comment && line ~ /^[ \t]*#/) reading_directive = 1
    while (line != "") {
        if (reading_comment) {
            size = index(line, "*/")
            reading_comment = size == 0
            size = reading_comment ? length(line) : size + 1
            pending_gap = pending_gap substr(line, 1, size)
        } else if (match(line, /^([ \t]+|\/\*|\/\/.*)/)) {
            size = RLENGTH
            reading_comment = substr(line, 1, 2) == "/*"
            pending_gap = pending_gap substr(line, 1, size)
        } else {
            match(line, /^([A-Za-z0-9_]+|"([^"\\]|\\.)*"|'([^'\\]|\\.)*'|->|.)/)
            size = RLENGTH
            add_token(substr(line, 1, size))
        }
        line = substr(line, size + 1)
    }
    if (!reading_comment && token[token_count] != "\\") reading_directive = 0
    pending_gap = pending_gap "\n"
}

function read_tokens(path,    line, status) {
    split("", token)
    token_count = reading_comment = reading_directive = 0
    pending_gap = ""
    while ((status = (getline line <path)) > 0) split_line(line)
    if (status < 0) die(path " cannot be read")
    close(path)
    add_token("")
}

function is_tag_keyword(text) { return text == "struct" || text == "union" || text == "enum" }

# What the brace at token i opens: a struct, an enum, a function or something else.
function kind_of_brace(i, depth, in_initializer,    keyword) {
    keyword = is_tag_keyword(token[i - 1]) ? token[i - 1] : token[i - 2]
    if (is_tag_keyword(keyword)) return keyword == "enum" ? "enum" : "struct"
    return depth == 0 && !in_initializer ? "function" : "other"
}

# Whether token i is the name that a declaration declares, given the bracket that it is in.
function is_declarator(i, in_parentheses) {
    if (in_parentheses) return token[i - 2] token[i - 1] == "(*" && token[i + 1] == ")"
    return token[i + 1] ~ /^([;=,:[]|__attribute__)$/ || (token[i + 1] == "(" && token[i + 2] != "*")
}

# Sets symbol[i] for each token that is a name and not a member's. Tags have a namespace of their
# own, so theirs begins with "tag ". Lists in `private` the symbols that the file defines outside
# its functions, and that have no linkage or internal linkage.
function find_symbols(private,    i, text, depth, opened, is_private, in_initializer, is_nested) {
    split("", symbol)
    split("", private)
    depth = 0
    for (i = 1; i < token_count; i++) {
        text = token[i]
        if (text ~ /^[A-Za-z]/ && token[i - 1] != "." && token[i - 1] != "->" &&
            token[i - 4] != "offsetof")
            symbol[i] = is_tag_keyword(token[i - 1]) ? "tag " text : text
        if (in_directive[i]) continue

        if (text == "{" || text == "(" || text == "[") {
            opened[depth + 1] = text == "{" ? kind_of_brace(i, depth, in_initializer) : text
            depth++
        } else if (text == "}" || text == ")" || text == "]") {
            if (opened[depth--] == "function") is_private = 0
        } else if (depth == 0 && text ~ /^[=,;]$/) {
            in_initializer = text == "="
            if (text == ";") is_private = 0
        } else if (depth == 0 && text ~ /^(static|typedef|TV_INLINE)$/) {
            is_private = 1
        } else if (i in symbol) {
            is_nested = depth > 0 && opened[depth] == "("
            if (symbol[i] == text && opened[depth - is_nested] == "struct" && is_declarator(i, is_nested))
                delete symbol[i]
            else if (depth > 0 && opened[1] == "function")
                continue
            else if (symbol[i] != text ? token[i + 1] == "{" : \
                     opened[depth] == "enum" ? token[i - 1] ~ /^[{,]$/ : \
                     depth == is_nested && is_private && !in_initializer && is_declarator(i, is_nested))
                private[symbol[i]] = 1
        }
    }
}

# Records a header's names as taken. They are never changed, since several files use them.
function reserve_names(path,    private, name) {
    read_tokens(path)
    find_symbols(private)
    for (name in private) taken[name] = 1
}

# Splits a source into lines[1..n], and returns n. Each private name that is already taken gets the
# file's path after it: `fail` in lib/zlib/stream.c becomes `fail_in_zlib_stream`.
function read_renamed(path, lines,    private, suffix, name, i, count, pieces, piece_count, k) {
    read_tokens(path)
    find_symbols(private)
    suffix = path
    gsub(/^lib\/|\.c$/, "", suffix)
    gsub(/[^A-Za-z0-9]/, "_", suffix)
    split("", lines)
    count = 1
    for (i = 1; i <= token_count; i++) {
        piece_count = split(gap[i], pieces, "\n")
        for (k = 1; k <= piece_count; k++) {
            count += k > 1
            lines[count] = lines[count] pieces[k]
        }
        lines[count] = lines[count] token[i]
        if ((i in symbol) && (symbol[i] in private) && (symbol[i] in taken))
            lines[count] = lines[count] "_in_" suffix
    }
    for (name in private) taken[name] = 1
    return count - 1
}
