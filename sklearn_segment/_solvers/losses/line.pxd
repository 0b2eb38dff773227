# The statistics of the linear loss, after the weight and the mean.

cdef enum:
    CENTER = 2  # the mean position
    SPREAD = 3  # the sum of squares of the positions about it
    SLOPE = 4
    RESIDUAL = 5
    N_LINE_STATS = 6
