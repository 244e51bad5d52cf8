"""Helpers that know nothing of kernels: arrays, the cache, memory, threads and progress."""
