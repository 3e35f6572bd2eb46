/* Takes the place of the rest of this folder where the reference libraries are not installed, so
 * that the runner still builds with libc alone. */
#include "pictures.h"

drawing draw_case(const test_case *c)
{
    (void)c;
    die("expected pixels come from libjpeg-turbo, libtiff and Little CMS, and this build lacks "
        "their headers; ci/setup installs them");
}
