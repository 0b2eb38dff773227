"""Penalized changepoint detection that obeys labels."""

from .._data.public import exported_from
from .docs import with_shared_docs
from .labeled import LabeledSegmenter
from .optimal_partitioning import PartitioningSegmenter


@exported_from("sklearn_segment")
@with_shared_docs
class LabeledOptimalPartitioning(LabeledSegmenter, PartitioningSegmenter):
    r"""Optimal partitioning that makes no error on its labels (LOPART).

    .. math::

        \min_m \sum_i w_i \ell(x_i, m_i) + \lambda \sum_i I[m_i \neq m_{i+1}]
        \quad \text{subject to} \quad
        \text{min}_j \leq \text{changes in label } j \leq \text{max}_j

    The labels given to ``fit`` apply to those same signals, recognised by content. A learned
    penalty is learned from the errors of :class:`OptimalPartitioning`. With ``penalty=np.inf``
    there are only the changes that labels require, which is SegAnnot.

    Parameters
    ----------
    $penalty
    algorithm : {"auto", "fpop", "pelt", "opart"}, default="auto"
        As for :class:`OptimalPartitioning`. ``"opart"`` is the recursion of Hocking and
        Srivastava (2020), which is quadratic where labels are few.
    $change_loss
    $common

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> x = [0, 0.2, 0.1, 5, 5.1, 4.9, 1, 1.2]
    >>> LabeledOptimalPartitioning(penalty=np.inf).fit_predict(x, [(4, 8, 1)])
    array([6])
    """
