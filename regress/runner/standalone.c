/* The runner's entry point in the suite's archive. */
#define _POSIX_C_SOURCE 200809L
#include "runner.h"

#include <string.h>
#include <unistd.h>

/* The manifest beside the program, if there is one, and otherwise the one in the current folder. */
static const char *default_manifest(arena *memory, const char *program)
{
    const char *slash = strrchr(program, '/');
    if (!slash)
        return "manifest.json";
    char path[PATH_SIZE];
    join_path(path, arena_text(memory, program, (size_t)(slash - program)), "manifest.json");
    return access(path, F_OK) == 0 ? arena_text(memory, path, strlen(path)) : "manifest.json";
}

int main(int argc, char **argv)
{
    request r = read_options(argc, argv,
                             "usage: run --target COMMAND [OPTION...]\n"
                             "Runs the tiffvet suite on a TIFF or JPEG decoder.");
    if (r.operand_count > 0)
        die("'%s' is not an option; put the whole of --target's command in quotes", r.operands[0]);
    const char *manifest = r.manifest ? r.manifest : default_manifest(&r.memory, argv[0]);
    if (!r.manifest && r.target.command && access(manifest, F_OK) != 0)
        die("there is no manifest.json here or beside the program; name it with --manifest");
    const int status = run_manifest(&r, manifest);
    arena_free(&r.memory);
    return status;
}
