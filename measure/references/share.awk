# Reads left-out.tsv and then the rows of lines.jq, for one library. It prints a row for each file:
# the name, whether it is "counted" or an "other-codec", the lines reached, and all its lines.
# The lines that are counted and were not reached go to the file named by `missed`.
BEGIN { FS = OFS = "\t" }

FNR == NR {
    if (!/^#/) {
        reasons[++rules] = $1
        kinds[rules] = $2
        patterns[rules] = "^(" $3 ")$"
    }
    next
}

function class_of(file, name,    i) {
    if ((file, name) in classes) return classes[file, name]
    classes[file, name] = "counted"
    for (i = 1; i <= rules; i++)
        if ((kinds[i] == "file" ? file : name) ~ patterns[i]) classes[file, name] = reasons[i]
    return classes[file, name]
}

# A line that is compiled into several functions counts once, and is reached if any copy is.
{
    class = class_of($1, $3)
    if (class != "counted" && class != "other-codec") next
    class_of_file[$1] = class
    runs[$1, $2] += $4
    function_at[$1, $2] = $3
}

END {
    for (place in runs) {
        split(place, parts, SUBSEP)
        lines[parts[1]]++
        if (runs[place] > 0) reached[parts[1]]++
        else if (class_of_file[parts[1]] == "counted") print parts[1], parts[2], function_at[place] >missed
    }
    for (file in lines) print file, class_of_file[file], reached[file] + 0, lines[file]
}
