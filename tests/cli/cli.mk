TEST_PROGRAMS += $(TIFFVET) cases
TESTS += tests/cli/check tests/cli/batch tests/cli/threads tests/cli/dump tests/cli/manual \
	tests/cli/codecs
TESTS += tests/cli/policy tests/cli/clean tests/cli/json
TESTS += tests/cli/reports tests/cli/regions

.PHONY: thread-test
thread-test: ## run check -j under TSan
	@$(MAKE) --no-print-directory --silent BUILD=$(BUILD)/thread HARDENING= HAVE_DECODE= \
		CFLAGS='-O1 -g -fsanitize=thread' $(BUILD)/thread/tiffvet
	@BUILD=$(BUILD)/thread tests/cli/threads

CI_CHECKS += 'make --silent thread-test'
SLOW_CHECKS += tests/cli/browser
