/* The parts of the runner that need libtiffvet, and so are not in the suite's archive. */
#ifndef REGRESS_CHECKOUT_H
#define REGRESS_CHECKOUT_H

#include "../runner.h"

/* ---- tiffvet.c ---- */

void judge_tiffvet(const test_case *c, caps limits, result *r);

/* ---- coverage.c ---- */

/* Tests of the suite itself: each rule has a case, each has a twin, and no two cases are alike. */
void judge_coverage(const suite *s, result results[SUITE_TESTS]);

#endif
