# Slow checks that belong to no other folder. `ci/test --all` runs them.
SLOW_CHECKS += ci/test-turbo
