# See tolerances.py.

cdef extern from *:
    const double REPRESENTATION "SEGMENT_REPRESENTATION"
    const double TIE "SEGMENT_TIE"
    const double SUM "SEGMENT_SUM"
    const double SAFE_SUM "SEGMENT_SAFE_SUM"
    const double CROSSING "SEGMENT_CROSSING"
    const double TANGENT_STEP "SEGMENT_TANGENT_STEP"
    const double MOST_CANCELLED "SEGMENT_MOST_CANCELLED"
