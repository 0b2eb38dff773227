# The statistics of the linear loss, after the weight and the mean.

cdef enum:
    CENTER = 2  # the mean position
    SPREAD = 3  # the sum of squares of the positions about it
    SLOPE = 4
    RESIDUAL = 5
    # What rounding has taken from the mean and the center. On an exact line it always takes the
    # same, and the drift would look like a bend.
    MEAN_REST = 6
    CENTER_REST = 7
    N_LINE_STATS = 8
