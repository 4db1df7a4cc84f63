"""The statistic, the test and its alternatives. Internal: use `zbcf_theory`."""
