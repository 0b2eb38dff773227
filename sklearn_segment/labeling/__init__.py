"""A page for making labels, with the model following live."""

from ._page import LabelingPage

__all__ = ["LabelingPage"]
