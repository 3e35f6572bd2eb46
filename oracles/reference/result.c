#include "reference.h"

#include <string.h>

const char *reference_outcome_name(reference_outcome outcome)
{
    static const char *const names[] = {"clean", "warns", "fails", "too-large"};
    return names[outcome];
}

static const char *skip_digits(const char *text)
{
    return text + strspn(text, "0123456789");
}

static bool differ_only_in_numbers(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = skip_digits(a);
        b = skip_digits(b);
        if (*a != *b || *a == '\0')
            return *a == *b;
    }
}

static void add_complaint(reference_result *result, const reference_complaint *complaint)
{
    for (size_t i = 0; i < result->complaint_count; i++)
        if (result->complaints[i].page == complaint->page &&
            differ_only_in_numbers(result->complaints[i].message, complaint->message))
            return;
    if (result->complaint_count < REFERENCE_MAX_COMPLAINTS)
        result->complaints[result->complaint_count++] = *complaint;
}

void reference_record(reference_result *result, reference_outcome outcome, const char *message)
{
    reference_complaint complaint = {.page = result->page};
    for (size_t i = 0; message[i] && i + 1 < sizeof complaint.message; i++)
        complaint.message[i] = (char)(message[i] >= ' ' && message[i] <= '~' ? message[i] : '?');
    if (outcome == REFERENCE_WARNS || outcome == REFERENCE_FAILS)
        add_complaint(result, &complaint);
    if (outcome == REFERENCE_WARNS)
        result->warnings++;
    if (outcome <= result->outcome)
        return;
    result->outcome = outcome;
    memcpy(result->message, complaint.message, sizeof result->message);
}
