.PHONY: mutants list-tests test-programs
mutants: ## break lib/ in COUNT=200 ways drawn by SEED=1, and count how many the tests catch
	@measure/mutants/run $(or $(SEED),1) $(or $(COUNT),200)

list-tests:
	@printf '%s\n' $(TESTS)

# TEST_PROGRAMS is complete only when every *.mk has been read.
test-programs:
	@$(MAKE) --no-print-directory all $(TEST_PROGRAMS)
