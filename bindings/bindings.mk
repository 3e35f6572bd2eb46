# The Python and JavaScript packages, and the page. docs/bindings.md describes them.
BRIDGE_SOURCES := $(wildcard bindings/bridge/*.c cli/options/*.c lib/decode/deep/*.c) \
	$(CLI_WRITER_SOURCES) cli/io/names.c $(LIB_SOURCES)

.PHONY: wheel npm npm-dist page wasm-tools

# ---- Python ----

PYTHON ?= python3
# Each of these has its own copy of what it uses. -Bsymbolic keeps it to that copy, even in a process
# that has loaded another version of libtiffvet.
PYTHON_LDFLAGS ?= $(if $(filter Darwin,$(shell uname -s)),,-s -Wl,-Bsymbolic -Wl,-z,defs)
LINK_FOR_PYTHON = mkdir -p $(@D) && \
	$(CC) $(CFLAGS) $(filter-out -pie,$(HARDENING_LDFLAGS)) $(LDFLAGS) $(PYTHON_LDFLAGS) -shared

# What needs a library of the system is kept apart, so that the wheel still loads without it.
WHEEL_FILES := $(wildcard bindings/python/tiffvet/*.py) bindings/python/tiffvet/py.typed \
	$(patsubst %,$(BUILD)/python/libtiffvet-%.so,bridge unpack $(if $(HAVE_DECODE),recode))

$(BUILD)/python/libtiffvet-bridge.so: $(call objects,$(BRIDGE_SOURCES))
	$(LINK_FOR_PYTHON) $^ -lm -o $@

$(BUILD)/python/libtiffvet-unpack.so: $(call objects,$(UNPACK_SOURCES))
	$(LINK_FOR_PYTHON) $^ $(UNPACK_LDLIBS) -o $@

$(BUILD)/python/libtiffvet-recode.so: $(call objects,lib/decode/recoder.c) $(DECODE_LIB) $(LIB)
	$(LINK_FOR_PYTHON) $^ $(DECODE_LDLIBS) -o $@

wheel: $(WHEEL_FILES) ## make the Python package, build/tiffvet-*.whl
	@$(if $(strip $(UNPACK_NOT_FOUND)),echo 'make wheel: built without $(strip $(UNPACK_NOT_FOUND))' >&2)
	@'$(PYTHON)' bindings/python/tiffvet_packaging.py $(BUILD) $(VERSION) $(WHEEL_FILES)

# ---- JavaScript ----

WASM_CC ?= clang --target=wasm32-wasi
WASM_CFLAGS ?= -O2 -msign-ext -mnontrapping-fptoint -msimd128
# With the stack first in memory, an overflow is a trap and overwrites nothing. libc's usual printf
# would import a way to write to standard error, and the one for long double does not.
WASM_LDFLAGS := -nostartfiles -Wl,--no-entry,--strip-all,--stack-first,-z,stack-size=1048576 \
	-Wl,--export=bridge_call,--export=malloc -lc-printscan-long-double

wasm-tools:
	@mkdir -p $(BUILD)
	@$(WASM_CC) -include stdio.h -x c /dev/null $(subst bridge_call,free,$(WASM_LDFLAGS)) \
		-o $(BUILD)/probe.wasm || { echo 'WebAssembly needs clang, lld, wasi-libc and the wasm32' \
		'builtins of clang. ci/packages/slow/wasm.txt names the Debian packages.' >&2; exit 1; }

$(BUILD)/obj/wasm/%.o: %.c | wasm-tools
	@mkdir -p $(@D)
	$(WASM_CC) -std=c11 $(WARNINGS) -Ilib/include -Ilib -I. $(WASM_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/javascript/tiffvet.wasm: $(call objects,$(addprefix wasm/,$(BRIDGE_SOURCES)))
	@mkdir -p $(@D)
	$(WASM_CC) $^ $(WASM_LDFLAGS) -o $@

$(BUILD)/javascript/wasm.js: $(BUILD)/javascript/tiffvet.wasm
	printf 'export const WASM_BASE64 = "%s";\n' "$$(base64 <$< | tr -d '\n')" >$@

NPM_FILES := $(addprefix bindings/javascript/,index.js sandbox.js types.d.ts) $(BUILD)/javascript/wasm.js

# The script in package.json is for an install from git. The package itself has none.
npm: $(NPM_FILES) ## make the JavaScript package, build/tiffvet-*.tgz
	@$(RM) -r $(BUILD)/npm && mkdir -p $(BUILD)/npm/dist
	@cp $^ $(BUILD)/npm/dist && cp package.json LICENSE $(BUILD)/npm
	@cp docs/bindings.md $(BUILD)/npm/README.md
	@cd $(BUILD)/npm && npm pkg delete scripts && name=$$(npm pack --silent --pack-destination ..) && \
		echo "$(BUILD)/$$name"

npm-dist: $(NPM_FILES)
	@mkdir -p dist && cp $^ dist

$(BUILD)/tiffvet.html: $(BUILD)/javascript/wasm.js bindings/javascript/sandbox.js \
		$(wildcard bindings/page/* cli/page/*)
	node bindings/page/embed.js $< >$@

page: $(BUILD)/tiffvet.html ## make build/tiffvet.html, which checks a file that is dropped on it
	@echo $<

CI_PROGRAMS += wheel
CI_CHECKS += bindings/tests/smoke
SLOW_PROGRAMS += wheel npm page cases
SLOW_CHECKS += bindings/tests/python bindings/tests/javascript bindings/tests/page
