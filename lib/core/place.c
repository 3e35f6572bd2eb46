/* Where the check is: the path, and offsets in the input. */
#include "core/context.h"

/* The work charged for announcing a part of the file, and for each name in its path. */
enum { NODE_WORK = 40, PATH_NAME_WORK = 30 };

void tv_push(tv_context *ctx, const char *name, uint64_t index)
{
    if (!ctx)
        return;
    tv_place *place = &ctx->place;
    if (place->name_count < TV_PATH_NAMES) {
        place->names[place->name_count].name = name;
        place->names[place->name_count].index = index;
    }
    place->name_count++;
}

void tv_pop(tv_context *ctx)
{
    if (ctx)
        ctx->place.name_count--;
}

void tv_begin_metadata(tv_context *ctx)
{
    if (ctx)
        ctx->place.metadata++;
}

void tv_end_metadata(tv_context *ctx)
{
    if (ctx)
        ctx->place.metadata--;
}

void tv_begin_copy(tv_context *ctx, tv_copy *copy)
{
    copy->outer = ctx->place.copy;
    ctx->place.copy = copy;
}

void tv_end_copy(tv_context *ctx)
{
    ctx->place.copy = ctx->place.copy->outer;
}

/* Returns the new length. What does not fit is dropped, and room is left for the NUL. */
static size_t append(char path[TV_PATH_SIZE], size_t used, const char *text)
{
    while (*text && used < TV_PATH_SIZE - 1)
        path[used++] = *text++;
    return used;
}

static size_t append_index(char path[TV_PATH_SIZE], size_t used, uint64_t index)
{
    char text[sizeof "[18446744073709551615]"];
    char *start = text + sizeof text;
    *--start = '\0';
    *--start = ']';
    do {
        *--start = (char)('0' + index % 10);
        index /= 10;
    } while (index > 0);
    *--start = '[';
    return append(path, used, start);
}

/* This avoids snprintf, which would take several times as long. A walk formats the path of every
 * node. */
void tv_format_path(const tv_context *ctx, char path[TV_PATH_SIZE])
{
    const tv_place *place = &ctx->place;
    size_t used = 0;
    for (size_t i = 0; i < tv_min(place->name_count, TV_PATH_NAMES); i++) {
        if (i > 0)
            used = append(path, used, "/");
        used = append(path, used, place->names[i].name);
        if (place->names[i].index != TV_NO_INDEX)
            used = append_index(path, used, place->names[i].index);
    }
    path[used] = '\0';
}

/* The last piece that starts at or before `position`. */
static const tv_piece *find_piece(const tv_copy *copy, size_t position)
{
    size_t low = 0;
    size_t high = copy->piece_count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (copy->pieces[middle].start <= position)
            low = middle;
        else
            high = middle;
    }
    return &copy->pieces[low];
}

uint64_t tv_offset_of(const tv_context *ctx, tv_span view)
{
    if (!ctx)
        return 0;
    /* Follow the address back through each copy that contains it, from the innermost outwards.
     * Addresses are compared as integers, because C does not define an order for pointers into
     * different objects. One that lies before a copy wraps round to a position that is too
     * large. */
    uintptr_t address = (uintptr_t)view.data;
    for (const tv_copy *copy = ctx->place.copy; copy; copy = copy->outer) {
        const uintptr_t position = address - (uintptr_t)copy->bytes.data;
        if (position <= copy->bytes.size) {
            const tv_piece *piece = find_piece(copy, position);
            address = (uintptr_t)piece->source + (position - piece->start);
        }
    }
    const uintptr_t offset = address - (uintptr_t)ctx->input.data;
    return offset <= ctx->input.size ? offset : 0;
}

void tv_announce(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail)
{
    if (!ctx)
        return;
    /* This is charged even when there is no visitor, so that tv_walk and tv_check reach a limit at
     * the same place. */
    const uint64_t names = tv_min(ctx->place.name_count, TV_PATH_NAMES);
    if (tv_work(ctx, NODE_WORK + PATH_NAME_WORK * names, bytes) && ctx->observer)
        ctx->observer(ctx, kind, bytes, detail);
}
