#include "support.h"

#include <stdlib.h>
#include <string.h>

void *must_allocate(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    if (!block)
        abort();
    return block;
}

/* Counted from the high bit of the row's first byte. `rank` is 0 for the sample's lowest bit. */
static size_t bit_position(size_t index, unsigned bits, unsigned rank)
{
    const uint16_t one = 1;
    if (bits % 8 == 0 && *(const uint8_t *)&one)
        return index * bits + (size_t)(rank / 8) * 8 + 7 - rank % 8;
    return index * bits + bits - 1 - rank;
}

uint64_t get_sample(const uint8_t *row, size_t index, unsigned bits)
{
    if (bits == 8)
        return row[index];
    uint64_t value = 0;
    for (unsigned rank = 0; rank < bits; rank++) {
        const size_t at = bit_position(index, bits, rank);
        value |= (uint64_t)(row[at / 8] >> (7 - at % 8) & 1) << rank;
    }
    return value;
}

void put_sample(uint8_t *row, size_t index, unsigned bits, uint64_t value)
{
    if (bits == 8) {
        row[index] = (uint8_t)value;
        return;
    }
    for (unsigned rank = 0; rank < bits; rank++) {
        const size_t at = bit_position(index, bits, rank);
        const unsigned mask = 0x80u >> at % 8;
        row[at / 8] = (uint8_t)(value >> rank & 1 ? row[at / 8] | mask : row[at / 8] & ~mask);
    }
}

/* A call must fail exactly when it leaves a refusal. */
static outcome outcome_of(const tv_decoder *decoder, bool succeeded)
{
    const tv_refusal *refusal = tv_decoder_refusal(decoder);
    outcome result = {.refused = !succeeded};
    if (succeeded != (refusal == NULL))
        abort();
    if (refusal) {
        result.kind = refusal->kind;
        snprintf(result.message, sizeof result.message, "%s", refusal->message);
    }
    return result;
}

picture decode_page(tv_decoder *decoder, const tv_decode_options *request)
{
    enum { BAND = 7 };
    const tv_image *image = tv_decode_begin(decoder, request);
    const outcome begun = outcome_of(decoder, image != NULL);
    if (!image)
        return (picture){.outcome = begun};
    picture result = {.image = *image, .data = must_allocate(image->height, image->row_size)};
    memset(result.data, 0xA5, image->height * image->row_size); /* every byte must be written */
    bool read = true;
    for (uint32_t y = 0; read && y < result.image.height; y += BAND) {
        const uint32_t rows = image->height - y < BAND ? image->height - y : BAND;
        read = tv_decode_read(
            decoder, rows, (tv_buffer){result.data + y * image->row_size, rows * image->row_size});
        result.outcome = outcome_of(decoder, read);
    }
    return result;
}

picture decode_file(tv_span file, bool raw)
{
    tv_decode_options request;
    tv_decode_options_init(&request);
    request.raw = raw;
    tv_decoder *decoder = tv_decoder_new(file, NULL);
    const picture result = decode_page(decoder, &request);
    tv_decoder_free(decoder);
    return result;
}

uint64_t sample_at(const picture *whole, uint32_t x, uint32_t y, unsigned sample)
{
    const tv_image *image = &whole->image;
    return get_sample(whole->data + y * image->row_size,
                      (size_t)x * image->samples_per_pixel + sample, image->bits_per_sample);
}

static bool collect(void *user, tv_span piece)
{
    tv_buffer *file = &((converted *)user)->file;
    uint8_t *longer = realloc(file->data, file->size + piece.size);
    if (!longer)
        return false;
    memcpy(longer + file->size, piece.data, piece.size);
    *file = (tv_buffer){longer, file->size + piece.size};
    return true;
}

static void note_omission(void *user, const char *name)
{
    converted *result = user;
    const size_t used = strlen(result->omitted);
    snprintf(result->omitted + used, sizeof result->omitted - used, "%s;", name);
}

converted convert_page(tv_decoder *decoder, const tv_decode_options *request)
{
    converted result = {0};
    const bool succeeded = tv_convert(decoder, request, collect, note_omission, &result);
    result.outcome = outcome_of(decoder, succeeded);
    return result;
}

converted convert_file(tv_span file)
{
    tv_decoder *decoder = tv_decoder_new(file, NULL);
    const converted result = convert_page(decoder, NULL);
    tv_decoder_free(decoder);
    return result;
}

tv_verdict check_file(tv_span file)
{
    tv_context *ctx = tv_context_new(file, NULL);
    const tv_verdict verdict = tv_check(ctx);
    tv_context_free(ctx);
    return verdict;
}
