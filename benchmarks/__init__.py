"""Speed, each line beside its peer. Run `make benchmarks`."""
