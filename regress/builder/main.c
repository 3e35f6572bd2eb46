/* build-cases FOLDER RECIPE...: writes each case's file, and manifest.json. */
#include "manifest.h"

int main(int argc, char **argv)
{
    if (argc < 3)
        die("usage: build-cases FOLDER RECIPE...");
    suite s = suite_load(argv + 2, (size_t)argc - 2);
    write_suite(&s, argv[1], NULL);
    suite_free(&s);
    return 0;
}
