TESTS += tests/layout/includes
