"""Compiled code. Kernels trust their input: the modules one level up validate it."""
