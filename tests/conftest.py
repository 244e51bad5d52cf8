from threadpoolctl import threadpool_limits

import rbfcore  # noqa: F401  Loads the BLAS libraries that the next line limits.

# The suite runs in parallel, and BLAS threads that compete for cores slow it many times over.
threadpool_limits(1)
