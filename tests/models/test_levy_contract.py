from typing import ClassVar

from tests.models.contract import BermudanContract


class TestLevy(BermudanContract):
    model: ClassVar[list] = [["model", "levy"], ["process", "gamma"], ["a", 0.9], ["b", 3.6]]
    credit = "model"
