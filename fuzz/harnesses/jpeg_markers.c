/* A JPEG file: its markers, and the tables, headers and ICC chunks in their segments. */
#include "../support/harness.h"

static void require_sound_frame(fuzz_run *run, const tv_jpeg_frame *frame)
{
    REQUIRE(tv_jpeg_is_frame(frame->marker) && frame->width > 0 && frame->component_count > 0);
    for (size_t i = 0; i < frame->component_count; i++) {
        const tv_jpeg_component *component = &frame->components[i];
        REQUIRE(component->h >= 1 && component->h <= frame->max_h && frame->max_h <= 4);
        REQUIRE(component->v >= 1 && component->v <= frame->max_v && frame->max_v <= 4);
        fuzz_bytes(run, component, sizeof *component);
    }
    fuzz_number(run,
                (uint64_t)frame->width << 32 | (uint64_t)frame->height << 8 | frame->precision);
}

static void read_scan(fuzz_run *run, const tv_jpeg_segment *segment)
{
    tv_jpeg_scan scan;
    if (!tv_jpeg_parse_scan(run->ctx, segment, &scan))
        return;
    REQUIRE(scan.component_count >= 1 && scan.component_count <= 4);
    for (size_t i = 0; i < scan.component_count; i++) {
        REQUIRE(scan.components[i].dc_table <= 3 && scan.components[i].ac_table <= 3);
        fuzz_number(run, scan.components[i].id);
    }
}

static void read_quant_tables(fuzz_run *run, tv_span payload)
{
    tv_jpeg_quant_table table;
    for (tv_span rest = payload; tv_jpeg_next_quant_table(run->ctx, &rest, &table);) {
        fuzz_view(run, payload, table.bytes);
        fuzz_advanced(&payload, rest);
        REQUIRE(table.slot <= 3 && (table.bits == 8 || table.bits == 16));
        fuzz_bytes(run, table.values, sizeof table.values);
    }
}

static void read_huffman_tables(fuzz_run *run, tv_span payload)
{
    tv_jpeg_huffman_table table;
    for (tv_span rest = payload; tv_jpeg_next_huffman_table(run->ctx, &rest, &table);) {
        fuzz_view(run, payload, table.bytes);
        fuzz_view(run, table.bytes, table.symbols);
        fuzz_advanced(&payload, rest);
        uint32_t codes = 0, space = 0;
        for (unsigned i = 0; i < 16; i++) {
            codes += table.counts[i];
            space += (uint32_t)table.counts[i] << (15 - i);
        }
        REQUIRE(table.slot <= 3 && codes == table.symbols.size && codes <= 256);
        REQUIRE(space <= 1u << 16);
    }
}

static void read_conditioning(fuzz_run *run, tv_span payload)
{
    tv_jpeg_conditioning table;
    for (tv_span rest = payload; tv_jpeg_next_conditioning(run->ctx, &rest, &table);) {
        fuzz_advanced(&payload, rest);
        REQUIRE(table.slot <= 3);
        fuzz_number(run, table.value);
    }
}

static void read_segment(fuzz_run *run, const tv_jpeg_segment *segment)
{
    tv_jpeg_frame frame;
    uint16_t number;
    switch (segment->marker) {
    case TV_JPEG_SOS:
        read_scan(run, segment);
        break;
    case TV_JPEG_DQT:
        read_quant_tables(run, segment->payload);
        break;
    case TV_JPEG_DHT:
        read_huffman_tables(run, segment->payload);
        break;
    case TV_JPEG_DAC:
        read_conditioning(run, segment->payload);
        break;
    case TV_JPEG_DRI:
    case TV_JPEG_DNL:
        if (tv_jpeg_parse_number(run->ctx, segment, &number))
            fuzz_number(run, number);
        break;
    default:
        if (tv_jpeg_is_frame(segment->marker) && tv_jpeg_parse_frame(run->ctx, segment, &frame))
            require_sound_frame(run, &frame);
    }
}

static void find_profile(fuzz_run *run)
{
    tv_jpeg_icc profile;
    if (!tv_jpeg_find_icc(run->input, &profile))
        return;
    REQUIRE(profile.chunk_count <= FUZZ_COUNT_OF(profile.chunks));
    size_t size = 0;
    for (size_t i = 0; i < profile.chunk_count; i++) {
        fuzz_view(run, run->input, profile.chunks[i]);
        size += profile.chunks[i].size;
    }
    REQUIRE(size == profile.size);
}

static void read_markers(fuzz_run *run)
{
    tv_jpeg_segment segment;
    tv_span before = run->input;
    for (tv_span rest = before; tv_jpeg_next_segment(run->ctx, &rest, &segment);) {
        fuzz_view(run, before, segment.bytes);
        fuzz_view(run, segment.bytes, segment.payload);
        fuzz_view(run, segment.payload, tv_jpeg_adobe_transform(&segment));
        fuzz_view(run, before, segment.scan_data);
        fuzz_advanced(&before, rest);
        REQUIRE(segment.bytes.size >= 2 && segment.bytes.data[0] == 0xFF);
        REQUIRE(segment.bytes.data[1] == segment.marker);
        REQUIRE(segment.marker == TV_JPEG_SOS || segment.scan_data.size == 0);
        REQUIRE(tv_jpeg_marker_name(segment.marker));
        REQUIRE(!tv_jpeg_is_icc_chunk(&segment) || segment.marker == TV_JPEG_APP2);
        read_segment(run, &segment);
    }
    find_profile(run);
    tv_jpeg_frame frame;
    if (tv_jpeg_find_frame(run->ctx, run->input, &frame))
        require_sound_frame(run, &frame);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_exercise((tv_span){data, size}, read_markers);
    fuzz_exercise_parsers((tv_span){data, size}, read_markers);
    return 0;
}
