#ifndef TV_CLEAN_ICC_H
#define TV_CLEAN_ICC_H

#include "clean/base/cleaner.h"

/* Appends the profile's header, its tag table and its tags, with zeros for every other byte, and
 * without what follows its stated size. Returns false, and appends nothing, if the header or the
 * table is unsound, or if the tags hide another format. */
bool tv_clean_icc(tv_cleaner *cleaner, tv_span profile, tv_output *output);

#endif
