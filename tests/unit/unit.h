/* cmocka, with the headers that it needs first. */
#ifndef REGRESS_UNIT_H
#define REGRESS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/tiffvet.h>

#include <cmocka.h>

#define BYTES(text) ((tv_span){(const uint8_t *)(text), sizeof(text) - 1})

static inline void assert_same_findings(const tv_context *a, const tv_context *b)
{
    assert_int_equal(tv_finding_count(a), tv_finding_count(b));
    assert_int_equal(tv_findings_dropped(a), tv_findings_dropped(b));
    for (size_t i = 0; i < tv_finding_count(a); i++) {
        const tv_finding *first = tv_finding_at(a, i);
        const tv_finding *second = tv_finding_at(b, i);
        assert_string_equal(first->rule->id, second->rule->id);
        assert_string_equal(first->path, second->path);
        assert_string_equal(first->message, second->message);
        assert_int_equal(first->severity, second->severity);
        assert_int_equal(first->offset, second->offset);
        assert_int_equal(first->length, second->length);
        assert_int_equal(first->count, second->count);
        assert_int_equal(first->region_count, second->region_count);
        for (size_t n = 0; n < first->region_count; n++)
            assert_memory_equal(&first->regions[n], &second->regions[n], sizeof(tv_region));
    }
}

#endif
