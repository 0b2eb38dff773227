from .loss import MeanLoss


def peak_penalty(loss: MeanLoss) -> float:
    return 2 * loss.auto_penalty()
