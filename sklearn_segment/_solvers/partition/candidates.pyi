from ..losses.base import StatisticLoss

class CandidateLayer:
    screen: object
    def __init__(self, loss: StatisticLoss, min_length: int) -> None: ...

class HullLayer(CandidateLayer): ...
