"""Speed, scaling and fidelity, measured on surveys that `vspsep model` makes. See docs/benchmarks.md."""
