"""Every tolerance of the solvers, with its reason. One rounding is eps = 1.1e-16 of its result.

The build defines each as a macro, SEGMENT_ and its name, for Cython and C++.
"""

# A double that is written in units of a level, and back, moves by a few eps of it.
REPRESENTATION = 2e-15

# A cost of a few terms. Costs that are closer are tied: otherwise rounding would breed slivers.
TIE = 1e-14

# A loss summed over n rows is off by about sqrt(n) eps, which is this at a million rows.
SUM = 1e-13

# The same, where too little would give a wrong result and too much costs next to nothing.
SAFE_SUM = 1e-12

# The penalty at which two models cross is a difference of sums, which loses two more digits.
CROSSING = 1e-11

# Moving a point by its series drops a sixth of the cube of the step, which is then about eps.
SHORT_STEP = 1e-5

# Taking penalties this many times a loss off their sum leaves it the precision of CROSSING, about.
DROWNING = 1e4

# Terms that cancel may add up to this many times the loss of a small step between rows. What SUM
# hides is then a hundredth of that step. Beyond it, costs are taken about a nearer level.
MOST_CANCELLED = 1e11

# The screen is in single precision, with eps = 6e-8. A bound takes under 20 roundings of numbers
# no larger than a few means, and two bounds are compared. The floor covers products that underflow.
SINGLE = 1e-5
SINGLE_FLOOR = 1e-20
