"""The cache, and the limits on threads and memory."""

from rbfcore._util import progress, threads
from rbfcore._util.cache import cached, digest, memoize, resize
from rbfcore._util.cgroups import cores
from rbfcore._util.threads import single_blas

__all__ = ["cached", "cores", "digest", "memoize", "progress", "resize", "single_blas", "threads"]
