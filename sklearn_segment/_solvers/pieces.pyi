# Only other Cython modules use this one; see pieces.pxd.
