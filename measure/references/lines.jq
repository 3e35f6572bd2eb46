# Turns gcov's JSON into rows of file, line, function and count. Inline functions from the system's
# headers belong to other libraries.
.files[] | select(.file | startswith("/usr/") | not) | (.file | sub(".*/"; "")) as $file | .lines[] |
    [$file, .line_number, .function_name, .count] | @tsv
