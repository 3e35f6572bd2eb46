#define _POSIX_C_SOURCE 200809L
#include "input.h"

#include "mapping.h"
#include "memory.h"
#include "names.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <tiffvet/tiffvet.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

enum {
    /* A private copy cannot change under the parser, so it is preferred while it is cheap. */
    LARGEST_COPY = CLI_FILE_BUFFER_SIZE,
    /* malloc uses a smaller block again by itself, and clearing a huge page would cost more. */
    SMALLEST_BORROWED = 1 << 20,
    FIRST_READ = 64 << 10
};

static bool fail(cli_input *input, const char *reason)
{
    snprintf(input->error, sizeof input->error, "%s", reason);
    return false;
}

static bool fail_with(cli_input *input, int number)
{
    if (strerror_r(number, input->error, sizeof input->error) != 0)
        snprintf(input->error, sizeof input->error, "error %d", number);
    return false;
}

static bool skip(cli_input *input, const char *reason)
{
    input->skipped = true;
    return fail(input, reason);
}

/* Reads until the buffer is full or the input ends. It holds what has been read so far. */
static bool fill(cli_input *input, uint8_t *buffer, uint64_t capacity)
{
    input->bytes.data = buffer;
    while (input->bytes.size < capacity) {
        const size_t room = (size_t)capacity - input->bytes.size;
        const ssize_t count = read(input->descriptor, buffer + input->bytes.size, room);
        if (count == 0)
            break;
        if (count > 0)
            input->bytes.size += (size_t)count;
        else if (errno != EINTR)
            return fail_with(input, errno);
    }
    return true;
}

/* Grows the input's own buffer to `capacity`, and fills it. */
static bool read_up_to(cli_input *input, uint64_t capacity)
{
    uint8_t *buffer = capacity <= PTRDIFF_MAX ? realloc(input->buffer, (size_t)capacity) : NULL;
    if (!buffer)
        return fail_with(input, ENOMEM);
    input->buffer = buffer;
    return fill(input, buffer, capacity);
}

static bool read_stream(cli_input *input, uint64_t limit)
{
    for (uint64_t capacity = FIRST_READ;; capacity *= 2) {
        if (capacity > limit)
            capacity = limit + 1;
        if (!read_up_to(input, capacity))
            return false;
        if (input->bytes.size > limit) {
            snprintf(input->error, sizeof input->error,
                     "the stream is longer than %" PRIu64 " bytes; save it to a file, or raise "
                     "--max-stream",
                     limit);
            return false;
        }
        /* Stop early if the start is not a TIFF or a JPEG. The rest cannot change that verdict, and
         * the stream may never end. */
        if (input->bytes.size < capacity || tv_identify(input->bytes) == TV_FORMAT_UNKNOWN)
            return true;
    }
}

static bool is_unchanged(cli_input *input)
{
    struct stat now;
    if (fstat(input->descriptor, &now) != 0)
        return fail_with(input, errno);
    if ((uint64_t)now.st_size < input->bytes.size)
        return fail(input, "the file shrank while it was being read");
    if ((uint64_t)now.st_size != input->bytes.size ||
        now.st_mtim.tv_sec != input->modified.tv_sec ||
        now.st_mtim.tv_nsec != input->modified.tv_nsec)
        return fail(input, "the file changed while it was being read");
    return true;
}

static bool read_file(cli_input *input, uint64_t size)
{
    if (size <= LARGEST_COPY) {
        uint8_t *buffer = NULL;
        if (size >= SMALLEST_BORROWED)
            input->borrowed = cli_borrow_file_buffer(&buffer);
        if (!(input->borrowed ? fill(input, buffer, size) : read_up_to(input, size)))
            return false;
        return input->bytes.size == size ? is_unchanged(input)
                                         : fail(input, "the file ended before its stated size");
    }
    if (size <= PTRDIFF_MAX)
        input->mapping = cli_map(input->descriptor, (size_t)size, &input->bytes);
    if (input->mapping)
        return true;
    if (size > PTRDIFF_MAX || errno == ENOMEM)
        return fail(input, "the file is too large for the address space");
    /* Some file systems cannot map. */
    return errno == ENODEV ? read_up_to(input, size) && is_unchanged(input)
                           : fail_with(input, errno);
}

/* macOS leaves a file "._NAME" of its own beside each file on a foreign disk. */
static bool is_apple_double(tv_span start)
{
    return start.size == 4 && memcmp(start.data, "\x00\x05\x16\x07", 4) == 0;
}

bool cli_is_expected_image(const char *path, cli_origin origin)
{
    return origin != CLI_FOUND || cli_claimed_format(path) != TV_FORMAT_UNKNOWN;
}

/* Whether a file found in a folder should be checked. One that is only named like an image is
 * checked too, because it may be an image that is empty or has lost its header. */
static bool is_meant_as_image(cli_input *input, const char *path)
{
    uint8_t bytes[TV_IDENTIFY_SIZE];
    const ssize_t count = pread(input->descriptor, bytes, sizeof bytes, 0);
    if (count < 0)
        return fail_with(input, errno);
    const tv_span start = {bytes, (size_t)count};
    const bool named = cli_is_expected_image(path, CLI_FOUND);
    if (is_apple_double(start))
        return skip(input,
                    "not a TIFF or JPEG file: it is the data that macOS keeps beside a file");
    return tv_identify(start) != TV_FORMAT_UNKNOWN || named ||
           skip(input, count == 0 ? "the file is empty" : "not a TIFF or JPEG file");
}

static bool is_acceptable(cli_input *input, const struct stat *status, cli_origin origin)
{
    if (origin == CLI_OPERAND || S_ISREG(status->st_mode))
        return true;
    if (origin == CLI_FOUND && S_ISDIR(status->st_mode))
        return skip(input, "a link to a folder, which is not followed");
    return (origin == CLI_FOUND ? skip : fail)(input, "not a regular file");
}

static bool open_descriptor(cli_input *input, const char *path, cli_origin origin)
{
    if (origin == CLI_OPERAND) {
        input->descriptor =
            strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_NOCTTY);
    } else {
        /* Merely opening a device can have effects, and opening a FIFO can block. */
        struct stat status;
        if (stat(path, &status) != 0)
            return origin == CLI_FOUND && (errno == ENOENT || errno == ELOOP || errno == ENOTDIR)
                       ? skip(input, "a link that leads nowhere")
                       : fail_with(input, errno);
        if (!is_acceptable(input, &status, origin))
            return false;
        input->descriptor = open(path, O_RDONLY | O_NOCTTY | O_NONBLOCK);
    }
    return input->descriptor >= 0 || fail_with(input, errno);
}

static bool load(cli_input *input, const char *path, cli_origin origin, uint64_t max_stream)
{
    struct stat status;
    if (fstat(input->descriptor, &status) != 0)
        return fail_with(input, errno);
    if (!is_acceptable(input, &status, origin) ||
        (origin == CLI_FOUND && !is_meant_as_image(input, path)))
        return false;
    input->modified = status.st_mtim;
    /* Standard input may be a file of which a part has been read already. */
    if (S_ISREG(status.st_mode) && status.st_size > 0 && lseek(input->descriptor, 0, SEEK_CUR) == 0)
        return read_file(input, (uint64_t)status.st_size);
    return read_stream(input, max_stream);
}

bool cli_open_input(cli_input *input, const char *path, cli_origin origin, uint64_t max_stream)
{
    *input = (cli_input){.descriptor = -1};
    if (!open_descriptor(input, path, origin))
        return false;
    if (load(input, path, origin, max_stream))
        return true;
    cli_close_input(input);
    return false;
}

bool cli_input_intact(cli_input *input)
{
    if (!input->mapping)
        return true;
    return is_unchanged(input) && (!cli_mapping_lost(input->mapping) || fail_with(input, EIO));
}

tv_span cli_prefer_private_copy(cli_input *input, tv_options *options)
{
    tv_span bytes = input->bytes;
    if (input->mapping && bytes.size <= options->max_memory / 4) {
        input->buffer = cli_bulk_allocator(NULL, NULL, 0, bytes.size);
        if (input->buffer) {
            bytes.data = memcpy(input->buffer, bytes.data, bytes.size);
            options->max_memory -= bytes.size;
        }
    }
    options->input_is_private = !input->mapping || input->buffer;
    return bytes;
}

bool cli_close_input(cli_input *input)
{
    const bool intact = cli_input_intact(input);
    if (input->mapping)
        cli_unmap(input->mapping);
    if (input->borrowed)
        cli_return_file_buffer(input->borrowed);
    free(input->buffer);
    close(input->descriptor);
    return intact;
}
