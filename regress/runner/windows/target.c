/* On Windows the runner judges only libtiffvet. It watches any other decoder by POSIX's means. */
#include "../runner.h"

void judge_target(const target *t, const test_case *c, const expected_pixels *expected, result *r)
{
    (void)c;
    (void)expected;
    (void)r;
    die("%s: --target needs a POSIX system; on Windows, run it under WSL", t->command);
}
