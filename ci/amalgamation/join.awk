# Joins the library into one header and one source, with names.awk. ci/amalgamation/make runs it.
# The arguments are every header under lib/, and then the sources. HEADER and SOURCE in the
# environment name the files to write.

function die(message) {
    print "ci/amalgamation: " message >"/dev/stderr"
    exit 2
}

# The test of the macros that turn on a source which needs more than libc, or "" for any other.
function condition_of(path) {
    if (path == "lib/unpack/zstandard.c") return "defined(TV_HAVE_ZSTD)"
    if (path == "lib/unpack/xz.c") return "defined(TV_HAVE_LZMA)"
    if (path ~ /^lib\/decode\/deep\//) return "defined(TV_HAVE_DEEP) || defined(TV_HAVE_DECODE)"
    return path ~ /^lib\/decode\// ? "defined(TV_HAVE_DECODE)" : ""
}

# The file of ours that a line of `from` includes, or "" if it includes none.
function included_by(line, from,    name) {
    if (!match(line, /^# *include *("[^"]*"|<tiffvet\/[^>]*>)/)) return ""
    name = substr(line, 1, RLENGTH - 1)
    if (sub(/^[^"]*</, "", name)) return "lib/include/" name
    sub(/^[^"]*"/, "", name)
    if (name ~ /\//) return "lib/" name
    sub(/[^\/]*$/, "", from)
    return from name
}

function write_line(line, from,    path) {
    path = included_by(line, from)
    if (path == "") print line >output
    else write_included(path)
}

# A header is written once. One that first comes under a condition is written again under the next
# that needs it, and its guard does the rest. A table (*.def) is written wherever it is included.
function write_included(path,    line, status) {
    if ((path, "") in written || (path, condition) in written) return
    if (path ~ /\.h$/) written[path, condition] = 1
    print "/* ---- " path " ---- */" >output
    while ((status = (getline line <path)) > 0) write_line(line, path)
    if (status < 0) die(path " is included, but cannot be read")
    close(path)
}

function write_source(path,    lines, count, i, macro, endings) {
    count = read_renamed(path, lines)
    print "\n/* ======== " path " ======== */" >output
    for (i = 1; i <= count; i++) {
        write_line(lines[i], path)
        macro = lines[i]
        if (sub(/^# *define +/, "", macro) && match(macro, /^[A-Za-z0-9_]+/))
            endings = endings "#undef " substr(macro, 1, RLENGTH) "\n"
    }
    printf "%s", endings >output
}

function write_sources_under(wanted,    i) {
    condition = wanted
    has_come[condition] = 1
    if (condition != "") print "\n#if " condition >output
    for (i = 1; i < ARGC; i++)
        if (ARGV[i] ~ /\.c$/ && condition_of(ARGV[i]) == condition) write_source(ARGV[i])
    if (condition != "") print "#endif" >output
}

BEGIN {
    for (argument = 1; ARGV[argument] ~ /\.h$/; argument++) reserve_names(ARGV[argument])

    output = ENVIRON["HEADER"]
    for (argument = 1; argument < ARGC; argument++)
        if (ARGV[argument] ~ /^lib\/include\//) write_included(ARGV[argument])

    output = ENVIRON["SOURCE"]
    print "#include \"tiffvet.h\"" >output
    # A header's inline function may be unused, and Clang objects once it is in the main file.
    print "#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wunused-function\"" >output
    write_sources_under("")
    # The deep check is kept ahead of libjpeg's header, whose macros have no prefix.
    write_sources_under(condition_of("lib/decode/deep/"))
    for (argument = 1; argument < ARGC; argument++)
        if (!(condition_of(ARGV[argument]) in has_come) && ARGV[argument] ~ /\.c$/)
            write_sources_under(condition_of(ARGV[argument]))
    print "#pragma GCC diagnostic pop" >output
}
