"""Kernels and transforms that methods share. They know arrays and nothing else."""
