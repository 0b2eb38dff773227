# See tolerances.py.

cdef extern from *:
    const double REPRESENTATION "SEGMENT_REPRESENTATION"
    const double TIE "SEGMENT_TIE"
    const double SUM "SEGMENT_SUM"
    const double SAFE_SUM "SEGMENT_SAFE_SUM"
    const double CROSSING "SEGMENT_CROSSING"
    const double SHORT_STEP "SEGMENT_SHORT_STEP"
    const double DROWNING "SEGMENT_DROWNING"
    const double MOST_CANCELLED "SEGMENT_MOST_CANCELLED"
