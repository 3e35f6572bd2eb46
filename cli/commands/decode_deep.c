/* What `check --deep` calls. A build without libtiffvet-decode has unavailable.c instead. */
#include "cli/command.h"

#include <tiffvet/decode.h>

cli_checker *const cli_deep_checker = tv_check_deep;
