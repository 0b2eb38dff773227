"""How well changepoints and peaks agree with labels."""

from ._agreement import changepoint_f1_score, covering_score
from ._label_errors import label_accuracy_score, label_errors
from ._roc import label_roc_auc_score, label_roc_curve
from ._scorers import label_accuracy_scorer, label_roc_auc_scorer

__all__ = [
    "changepoint_f1_score",
    "covering_score",
    "label_accuracy_score",
    "label_accuracy_scorer",
    "label_errors",
    "label_roc_auc_score",
    "label_roc_auc_scorer",
    "label_roc_curve",
]
