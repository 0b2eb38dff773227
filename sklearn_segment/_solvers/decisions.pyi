# Only other Cython modules use this one; see decisions.pxd.
