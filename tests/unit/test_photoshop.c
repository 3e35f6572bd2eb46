/* The values that the 8BIM parsers give, in each byte order and format. The rules have their cases
 * in regress/cases. */
#include "unit.h"

#include <zlib.h>

static const tv_photoshop_format formats[] = {{TV_BIG_ENDIAN, false},
                                              {TV_LITTLE_ENDIAN, false},
                                              {TV_BIG_ENDIAN, true},
                                              {TV_LITTLE_ENDIAN, true}};
enum { FORMAT_COUNT = sizeof formats / sizeof formats[0] };

typedef struct writer {
    tv_photoshop_format format;
    size_t size;
    uint8_t bytes[2048];
} writer;

#define PUT_TEXT(out, text) put_bytes((out), (text), sizeof(text) - 1)

static void put_bytes(writer *out, const void *bytes, size_t size)
{
    assert_true(size <= sizeof out->bytes - out->size);
    memcpy(out->bytes + out->size, bytes, size);
    out->size += size;
}

static void put(writer *out, size_t size, int64_t value)
{
    for (size_t i = 0; i < size; i++) {
        const size_t place = out->format.order == TV_BIG_ENDIAN ? size - 1 - i : i;
        put_bytes(out, &(uint8_t){(uint8_t)((uint64_t)value >> 8 * place)}, 1);
    }
}

static void put_code(writer *out, const char *code)
{
    put(out, 4, code[0] << 24 | code[1] << 16 | code[2] << 8 | code[3]);
}

static void put_rectangle(writer *out, int top, int left, int bottom, int right)
{
    put(out, 4, top);
    put(out, 4, left);
    put(out, 4, bottom);
    put(out, 4, right);
}

static void put_sized(writer *out, size_t length_size, const writer *part)
{
    put(out, length_size, (int64_t)part->size);
    put_bytes(out, part->bytes, part->size);
}

/* ImageSourceData of one block. */
static writer source_data(const char *key, bool wide, const writer *content)
{
    writer out = {.format = content->format};
    PUT_TEXT(&out, "Adobe Photoshop Document Data ");
    put_bytes(&out, out.format.large ? "V0002" : "Block", 6);
    put_code(&out, "8BIM");
    put_code(&out, key);
    put_sized(&out, wide && out.format.large ? 8 : 4, content);
    put(&out, (4 - content->size % 4) % 4, 0);
    return out;
}

/* From a copy of the exact size, so that ASan sees a read past the end. */
static tv_verdict verdict_of(const writer *data, size_t size, uint16_t bits)
{
    uint8_t *copy = malloc(size);
    assert_non_null(copy);
    const tv_span input = {copy ? memcpy(copy, data->bytes, size) : NULL, size};
    tv_context *ctx = tv_context_new(input, NULL);
    const tv_verdict verdict = tv_photoshop_check_source_data(ctx, input, bits);
    tv_context_free(ctx);
    free(copy);
    return verdict;
}

/* The one block of data that is valid when whole, and not when cut anywhere inside the block. */
static tv_photoshop_block only_block(const writer *data)
{
    assert_int_equal(verdict_of(data, data->size, 0), TV_VALID);
    for (size_t size = 37; size < data->size; size++)
        assert_int_not_equal(verdict_of(data, size, 0), TV_VALID);
    tv_photoshop_blocks blocks;
    tv_photoshop_block block;
    assert_true(tv_photoshop_parse_source_data(NULL, (tv_span){data->bytes, data->size}, &blocks));
    assert_true(tv_photoshop_next_block(NULL, &blocks, &block));
    assert_int_equal(blocks.rest.size, 0);
    assert_true(block.format.order == data->format.order &&
                block.format.large == data->format.large);
    return block;
}

static void assert_text(tv_span text, const char *expected)
{
    assert_int_equal(text.size, strlen(expected));
    assert_memory_equal(text.data, expected, text.size);
}

/* Channel number `i` has compression `i`: a 3x2 colour, a 3x2 alpha, and a 5x1 mask. */
static void write_channels(writer channels[3], size_t mask_bytes)
{
    put(&channels[0], 2, TV_PHOTOSHOP_RAW);
    PUT_TEXT(&channels[0], "abcdefghijkl");
    put(&channels[1], 2, TV_PHOTOSHOP_PACKBITS);
    put(&channels[1], channels[1].format.large ? 4 : 2, 2);
    put(&channels[1], channels[1].format.large ? 4 : 2, 7);
    PUT_TEXT(&channels[1], "\xFBx\5uvwxyz");
    uint8_t packed[64];
    uLongf size = sizeof packed;
    assert_int_equal(compress(packed, &size, (const uint8_t *)"0123456789", 5 * mask_bytes), Z_OK);
    put(&channels[2], 2, TV_PHOTOSHOP_ZLIB);
    put_bytes(&channels[2], packed, size);
}

/* One layer of 16-bit samples, whose mask has `mask_bytes` for each sample. */
static writer layer_data(tv_photoshop_format format, const char *key, size_t mask_bytes)
{
    writer channels[3] = {{.format = format}, {.format = format}, {.format = format}};
    write_channels(channels, mask_bytes);
    writer extra = {.format = format};
    put(&extra, 4, 20);
    put_rectangle(&extra, 7, 10, 8, 15);
    put(&extra, 4, 0);
    put(&extra, 4, 0);
    PUT_TEXT(&extra, "\5Cloud\0\0");
    put_code(&extra, "8BIM");
    put_code(&extra, "lyid");
    put(&extra, 4, 4);
    put(&extra, 4, 9);

    writer out = {.format = format};
    put(&out, 2, -1);
    put_rectangle(&out, -1, -2, 1, 1);
    put(&out, 2, 3);
    for (int i = 0; i < 3; i++) {
        put(&out, 2, -i);
        put(&out, format.large ? 8 : 4, (int64_t)channels[i].size);
    }
    put_code(&out, "8BIM");
    put_code(&out, "mul ");
    PUT_TEXT(&out, "\x80\1\x08\0");
    put_sized(&out, 4, &extra);
    for (size_t i = 0; i < 3; i++)
        put_bytes(&out, channels[i].bytes, channels[i].size);
    return source_data(key, true, &out);
}

static void layers_give_their_records_blocks_and_channels(void **state)
{
    (void)state;
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        const writer data = layer_data(formats[i], "Lr16", 2);
        tv_photoshop_block block = only_block(&data);
        tv_photoshop_layers layers;
        tv_photoshop_layer layer;
        assert_true(tv_photoshop_parse_layers(NULL, &block, &layers));
        assert_true(layers.count == 1 && layers.merged_alpha);
        assert_true(tv_photoshop_next_layer(NULL, &layers, &layer));
        assert_memory_equal(&layer.rectangle, (&(tv_photoshop_rectangle){-1, -2, 1, 1}),
                            sizeof layer.rectangle);
        assert_string_equal(layer.blend_mode.text, "mul ");
        assert_true(layer.opacity == 128 && layer.clipping == 1 && layer.flags == 8);
        assert_text(layer.name, "Cloud");
        assert_true(tv_photoshop_next_block(NULL, &layer.blocks, &block));
        assert_string_equal(block.key.text, "lyid");
        assert_false(tv_photoshop_next_block(NULL, &layer.blocks, &block));

        tv_photoshop_channel channel;
        for (int k = 0; k < 3; k++) {
            assert_true(tv_photoshop_next_channel(NULL, &layer.channels, &channel));
            assert_true(channel.id == -k && channel.compression == k);
            assert_int_equal(channel.bits_per_sample, 16);
            assert_int_equal(channel.width, k < 2 ? 3 : 5);
            assert_int_equal(channel.height, k < 2 ? 2 : 1);
        }
        assert_false(tv_photoshop_next_channel(NULL, &layer.channels, &channel));
        assert_false(tv_photoshop_next_layer(NULL, &layers, &layer));
    }
}

static void an_unknown_depth_must_still_be_one_depth(void **state)
{
    (void)state;
    const writer even = layer_data(formats[0], "Layr", 2);
    assert_int_equal(verdict_of(&even, even.size, 0), TV_VALID);
    assert_int_equal(verdict_of(&even, even.size, 16), TV_VALID);
    assert_int_equal(verdict_of(&even, even.size, 8), TV_INVALID);
    assert_int_equal(verdict_of(&even, even.size, 32), TV_INVALID);
    const writer mixed = layer_data(formats[0], "Layr", 1);
    assert_int_equal(verdict_of(&mixed, mixed.size, 0), TV_INVALID);
}

/* An indexed 3x2 pattern, of whose three slots only the second is written. */
static writer pattern_data(tv_photoshop_format format, size_t after_palette)
{
    writer array = {.format = format};
    put(&array, 4, 8);
    put_rectangle(&array, 0, 0, 2, 3);
    put(&array, 2, 8);
    PUT_TEXT(&array, "\0abcdef");
    writer list = {.format = format};
    put_rectangle(&list, 0, 0, 2, 3);
    put(&list, 4, 1);
    put(&list, 4, 0);
    put(&list, 4, 1);
    put_sized(&list, 4, &array);
    put(&list, 4, 0);

    writer pattern = {.format = format};
    put(&pattern, 4, 1);
    put(&pattern, 4, 2);
    put(&pattern, 2, 2);
    put(&pattern, 2, 3);
    put(&pattern, 4, 1);
    put(&pattern, 2, 'N');
    PUT_TEXT(&pattern, "\2id");
    pattern.size += 768 + after_palette;
    put(&pattern, 4, 3);
    put_sized(&pattern, 4, &list);
    writer out = {.format = format};
    put_sized(&out, 4, &pattern);
    return source_data("Patt", false, &out);
}

static void patterns_give_their_written_arrays(void **state)
{
    (void)state;
    for (size_t i = 0; i < (size_t)2 * FORMAT_COUNT; i++) {
        const writer data = pattern_data(formats[i / 2], i % 2 * 4);
        const tv_photoshop_block block = only_block(&data);
        tv_photoshop_patterns patterns;
        tv_photoshop_pattern pattern;
        tv_photoshop_channel channel;
        assert_true(tv_photoshop_parse_patterns(NULL, &block, &patterns));
        assert_true(tv_photoshop_next_pattern(NULL, &patterns, &pattern));
        assert_true(pattern.mode == 2 && pattern.width == 3 && pattern.height == 2);
        assert_true(pattern.name.size == 2 && pattern.palette.size == 768);
        assert_text(pattern.id, "id");
        assert_true(tv_photoshop_next_array(NULL, &pattern.arrays, &channel));
        assert_true(channel.id == 1 && channel.width == 3 && channel.bits_per_sample == 8);
        assert_text(channel.data, "abcdef");
        assert_false(tv_photoshop_next_array(NULL, &pattern.arrays, &channel));
        assert_false(tv_photoshop_next_pattern(NULL, &patterns, &pattern));
    }
}

/* 81 bytes, and then the padding. */
static void put_annotation(writer *out, size_t counted_padding, size_t padding)
{
    put(out, 4, 81 + (int64_t)counted_padding);
    put_code(out, "txtA");
    PUT_TEXT(out, "\1\x1C");
    put(out, 2, 1);
    put_rectangle(out, 1, 2, 3, 4);
    put_rectangle(out, 5, 6, 7, 8);
    out->size += 10;
    PUT_TEXT(out, "\2me\0\0\0\3now");
    put(out, 4, 17);
    put_code(out, "txtC");
    put(out, 4, 5);
    PUT_TEXT(out, "hello");
    out->size += padding;
}

static void annotations_are_found_however_they_are_padded(void **state)
{
    (void)state;
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        writer content = {.format = formats[i]};
        put(&content, 2, 2);
        put(&content, 2, 1);
        put(&content, 4, 4);
        put_annotation(&content, 0, 0);
        put_annotation(&content, 0, 3);
        put_annotation(&content, 3, 3);
        put_annotation(&content, 0, 0);
        const writer data = source_data("Anno", false, &content);
        const tv_photoshop_block block = only_block(&data);
        tv_photoshop_annotations list;
        tv_photoshop_annotation note;
        assert_true(tv_photoshop_parse_annotations(NULL, &block, &list));
        for (int k = 0; k < 4; k++) {
            assert_true(tv_photoshop_next_annotation(NULL, &list, &note));
            assert_true(note.open && note.icon.right == 4 && note.popup.top == 5);
            assert_text(note.author, "me");
            assert_text(note.date, "now");
            assert_text(note.data, "hello");
        }
        assert_false(tv_photoshop_next_annotation(NULL, &list, &note));
    }
}

static void the_user_mask_gives_its_fields_and_is_no_other_block(void **state)
{
    (void)state;
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        writer content = {.format = formats[i]};
        for (int64_t word = 1; word <= 6; word++)
            put(&content, 2, word);
        PUT_TEXT(&content, "\x80\0");
        const writer data = source_data("LMsk", true, &content);
        const tv_photoshop_block block = only_block(&data);
        tv_photoshop_user_mask mask;
        assert_true(tv_photoshop_parse_user_mask(NULL, &block, &mask));
        assert_true(mask.color_space == 1 && mask.color[0] == 2 && mask.color[3] == 5);
        assert_true(mask.opacity == 6 && mask.flag == 128);
        assert_false(tv_photoshop_parse_layers(NULL, &block, &(tv_photoshop_layers){0}));
        assert_false(tv_photoshop_parse_patterns(NULL, &block, &(tv_photoshop_patterns){0}));
        assert_false(tv_photoshop_parse_annotations(NULL, &block, &(tv_photoshop_annotations){0}));
    }
}

static void resources_give_their_names_and_what_they_nest(void **state)
{
    (void)state;
    writer out = {0};
    PUT_TEXT(&out, "8BIM\x04\x22\2ab\0\0\0\0\3MM*\0");
    PUT_TEXT(&out, "MeSa\x04\x22\1c\0\0\0\2II");
    PUT_TEXT(&out, "8BIM\x04\x0C\0\0\0\0\0\x1E\0\0\0\1");
    out.size += 24;
    PUT_TEXT(&out, "\xFF\xD8");
    tv_span rest = {out.bytes, out.size};
    tv_photoshop_resource resource;
    assert_true(tv_photoshop_next_resource(NULL, &rest, &resource));
    assert_true(resource.id == 1058 && resource.jpeg.size == 0 && resource.bytes.size == 17);
    assert_text(resource.name, "ab");
    assert_text(resource.exif, "MM*");
    assert_true(tv_photoshop_next_resource(NULL, &rest, &resource));
    assert_string_equal(resource.signature.text, "MeSa");
    assert_int_equal(resource.exif.size, 0);
    assert_true(tv_photoshop_next_resource(NULL, &rest, &resource));
    assert_text(resource.jpeg, "\xFF\xD8");
    assert_false(tv_photoshop_next_resource(NULL, &rest, &resource));
    assert_string_equal(tv_photoshop_resource_name(1005), "ResolutionInfo");
    assert_string_equal(tv_photoshop_resource_name(2500), "Path");
    assert_null(tv_photoshop_resource_name(0));
}

static void an_unlisted_key_of_the_large_format_may_have_either_length(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        writer content = {.format = formats[2 + i / 2]};
        PUT_TEXT(&content, "data");
        writer data = source_data("cinf", i % 2, &content);
        put_code(&data, "8B64");
        put_code(&data, "artd");
        put_sized(&data, i % 2 ? 8 : 4, &content);
        assert_int_equal(verdict_of(&data, data.size, 0), TV_VALID);
        tv_photoshop_blocks blocks;
        tv_photoshop_block block;
        assert_true(
            tv_photoshop_parse_source_data(NULL, (tv_span){data.bytes, data.size}, &blocks));
        for (int k = 0; k < 2; k++) {
            assert_true(tv_photoshop_next_block(NULL, &blocks, &block));
            assert_text(block.data, "data");
        }
    }
}

static void lengths_and_ids_that_nothing_else_relies_on_are_checked(void **state)
{
    (void)state;
    writer content = {0};
    PUT_TEXT(&content, "\0\2\0\1\0\0\0\1");
    put_annotation(&content, 0, 0);
    content.bytes[content.size - 14]++; /* the inner length */
    writer data = source_data("Anno", false, &content);
    assert_int_equal(verdict_of(&data, data.size, 0), TV_INVALID);

    enum { FIRST_ID_AT = 36 + 12 + 2 + 18 + 1 };
    data = layer_data(formats[0], "Lr16", 2);
    data.bytes[FIRST_ID_AT] = 55;
    assert_int_equal(verdict_of(&data, data.size, 0), TV_VALID);
    data.bytes[FIRST_ID_AT] = 56;
    assert_int_equal(verdict_of(&data, data.size, 0), TV_INVALID);
}

/* A 3x2 thumbnail of 24 bits, whose header states no sizes. */
static tv_verdict verdict_of_thumbnail(int format, size_t data_size)
{
    writer image = {0};
    put(&image, 4, format);
    PUT_TEXT(&image, "\0\0\0\3\0\0\0\2");
    image.size += 12;
    PUT_TEXT(&image, "\0\x18\0\1");
    image.size += data_size;
    writer out = {0};
    PUT_TEXT(&out, "8BIM\x04\x0C\0\0");
    put_sized(&out, 4, &image);
    const tv_span input = {out.bytes, out.size};
    tv_context *ctx = tv_context_new(input, NULL);
    const tv_verdict verdict = tv_photoshop_check_resources(ctx, input);
    tv_context_free(ctx);
    return verdict;
}

static void a_thumbnail_holds_what_its_dimensions_need(void **state)
{
    (void)state;
    assert_int_equal(verdict_of_thumbnail(0, 24), TV_VALID);
    assert_int_equal(verdict_of_thumbnail(0, 22), TV_INVALID);
    assert_int_equal(verdict_of_thumbnail(1, 0), TV_INVALID);
}

static void ranges_of_resource_ids_have_one_name(void **state)
{
    (void)state;
    static const uint16_t ranges[][2] = {{2000, 2997}, {4000, 4999}};
    for (size_t i = 0; i < 2; i++) {
        assert_non_null(tv_photoshop_resource_name(ranges[i][0]));
        assert_string_equal(tv_photoshop_resource_name(ranges[i][0]),
                            tv_photoshop_resource_name(ranges[i][1]));
        assert_null(tv_photoshop_resource_name(ranges[i][0] - 1));
        assert_null(tv_photoshop_resource_name(ranges[i][1] + 1));
    }
}

static void an_empty_list_ends_without_a_finding(void **state)
{
    (void)state;
    const tv_span data = BYTES("\0\2\0\1\0\0\0\0");
    tv_context *ctx = tv_context_new(data, NULL);
    tv_photoshop_annotations annotations;
    tv_photoshop_layers layers;
    assert_true(tv_photoshop_parse_annotations(
        ctx, &(tv_photoshop_block){.key = {"Anno"}, .data = data}, &annotations));
    assert_false(tv_photoshop_next_annotation(ctx, &annotations, &(tv_photoshop_annotation){0}));
    assert_true(tv_photoshop_parse_layers(
        ctx, &(tv_photoshop_block){.key = {"Layr"}, .data = {data.data + 6, 2}}, &layers));
    assert_false(layers.merged_alpha);
    assert_false(tv_photoshop_next_layer(ctx, &layers, &(tv_photoshop_layer){0}));
    assert_int_equal(tv_finding_count(ctx), 0);
    tv_context_free(ctx);
}

static void a_raw_thumbnail_is_given_only_if_whole(void **state)
{
    (void)state;
    enum { ID = 5, WIDTH = 19, HEIGHT = 23, BITS = 37 };
    uint8_t bytes[] = "8BIM\4\x09\0\0\0\0\0\x28"
                      "\0\0\0\0\0\0\0\4\0\0\0\1\0\0\0\x0C\0\0\0\x0C\0\0\0\0\0\x18\0\1"
                      "abcdefghijkl";
    static const struct {
        size_t at;
        uint8_t value;
        bool whole;
    } edits[] = {
        {ID, 9, true}, {ID, 12, true}, {WIDTH, 5, false}, {HEIGHT, 2, false}, {BITS, 8, false}};
    for (size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
        const uint8_t before = bytes[edits[i].at];
        bytes[edits[i].at] = edits[i].value;
        tv_photoshop_resource resource;
        assert_true(
            tv_photoshop_next_resource(NULL, &(tv_span){bytes, sizeof bytes - 1}, &resource));
        assert_int_equal(resource.bgr, bytes[ID] == 9);
        assert_int_equal(resource.pixels.width, edits[i].whole ? 4 : 0);
        assert_int_equal(resource.pixels.rows.size, edits[i].whole ? 12 : 0);
        bytes[edits[i].at] = before;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_give_their_records_blocks_and_channels),
        cmocka_unit_test(an_unknown_depth_must_still_be_one_depth),
        cmocka_unit_test(patterns_give_their_written_arrays),
        cmocka_unit_test(annotations_are_found_however_they_are_padded),
        cmocka_unit_test(the_user_mask_gives_its_fields_and_is_no_other_block),
        cmocka_unit_test(resources_give_their_names_and_what_they_nest),
        cmocka_unit_test(an_unlisted_key_of_the_large_format_may_have_either_length),
        cmocka_unit_test(lengths_and_ids_that_nothing_else_relies_on_are_checked),
        cmocka_unit_test(a_thumbnail_holds_what_its_dimensions_need),
        cmocka_unit_test(ranges_of_resource_ids_have_one_name),
        cmocka_unit_test(an_empty_list_ends_without_a_finding),
        cmocka_unit_test(a_raw_thumbnail_is_given_only_if_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
