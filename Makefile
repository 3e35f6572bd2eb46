# `make help` lists the targets. Each folder's own targets are in its *.mk file.
BUILD ?= build
CFLAGS ?= -O2 -g
HARDENING ?= -fstack-protector-strong -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2

# The compiler says which system the build is for, so a cross-compiler needs no other setting.
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)
FOR_WINDOWS := $(findstring mingw,$(MACHINE))$(findstring windows,$(MACHINE))
FOR_MACOS := $(findstring darwin,$(MACHINE))$(findstring macos,$(MACHINE))
ifneq ($(FOR_WINDOWS),)
EXE := .exe
# mingw-w64 keeps the stack protector and _FORTIFY_SOURCE in a library, which this flag links.
HARDENING_LDFLAGS ?= -fstack-protector-strong
# A program then needs no DLL but Windows's own.
SYSTEM_LDFLAGS := -static
else ifneq ($(FOR_MACOS),)
# Programs are position-independent there already, and the linker has no -z.
HARDENING_LDFLAGS ?=
# Without this, _POSIX_C_SOURCE hides even a file's time in nanoseconds.
SYSTEM_CPPFLAGS := -D_DARWIN_C_SOURCE
else
HARDENING_LDFLAGS ?= -pie -Wl,-z,relro,-z,now
endif

WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wvla -Wcast-qual -Wformat=2 -Wundef \
	-Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

# Only the library, and the tests of its inner parts, see its internal headers.
INCLUDES = -Ilib/include -I.
$(BUILD)/obj/lib/%.o: INCLUDES += -Ilib -fvisibility=hidden
$(BUILD)/obj/%_inner.o: INCLUDES += -Ilib
COMPILE = $(CC) -std=c11 -fPIC $(WARNINGS) $(HARDENING) $(INCLUDES) $(SYSTEM_CPPFLAGS) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(HARDENING_LDFLAGS) $(SYSTEM_LDFLAGS) $(LDFLAGS)
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

# The one list of the libraries' sources, at any depth. Scripts get it from `make list-sources`.
ALL_LIB_SOURCES := $(sort $(shell find lib -name '*.c'))
LIB_SOURCES := $(filter-out lib/decode/% lib/unpack/%,$(ALL_LIB_SOURCES))
LIB := $(BUILD)/libtiffvet.a

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all test sanitized-test ci-checks slow-checks list-sources lint format clean help

all: $(LIB) ## build the libraries and build/tiffvet

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(LIB): $(call objects,$(LIB_SOURCES))
	$(RM) $@ && $(AR) rcs $@ $^

# FIELD is a folder of real files for `make ci-checks` (docs/producers.md, "Real files").
$(if $(FIELD),$(if $(wildcard $(FIELD)/.),,$(error FIELD=$(FIELD) is not a folder)))

# A folder adds to TEST_PROGRAMS what `make test` builds, and to TESTS each command that it runs, in
# quotes. CI_PROGRAMS and CI_CHECKS are the same for `make ci-checks`, and SLOW_PROGRAMS and
# SLOW_CHECKS for `make slow-checks`.
include $(wildcard lib/*/*.mk cli/*.mk examples/*.mk regress/*.mk regress/*/*.mk \
	oracles/*/*.mk tests/*/*.mk measure/*/*.mk fuzz/*.mk ci/*.mk)
include $(wildcard bindings/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

test: ## run every test under ASan and UBSan
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' HARDENING= \
		sanitized-test

sanitized-test: all $(TEST_PROGRAMS)
	@BUILD=$(BUILD) ci/tally $(TESTS)

ci-checks: all $(CI_PROGRAMS) ## the slower checks: fuzzers, coverage, packaging, ABI, 32-bit
	@BUILD=$(BUILD) ci/tally $(CI_CHECKS)

slow-checks: all $(SLOW_PROGRAMS) ## the checks that only `ci/test --all` has time for
	@BUILD=$(BUILD) ci/tally $(SLOW_CHECKS)

list-sources:
	@printf '%s\n' $(ALL_LIB_SOURCES)

lint: ## clang-format, clang-tidy, shellcheck, and both compilers with -Werror
	@ci/lint

format: ## rewrite the C sources in the project's format
	git ls-files '*.c' '*.h' | xargs clang-format -i

clean: ## remove everything that was built
	$(RM) -r $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
		awk -F '\t' '{ printf "  make %-18s %s\n", $$1, $$2 }'
