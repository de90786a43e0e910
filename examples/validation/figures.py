"""A published figure beside ours."""

from dataclasses import dataclass
from pathlib import Path

PAPERS = Path(__file__).resolve().parent.parent / "papers"


@dataclass(frozen=True)
class Figure:
    """`margin` is given where a separate calculation has reproduced the figure within it."""

    label: str
    published: float | str | None
    computed: float | str | None
    margin: float | None = None
    decimals: int = 3

    @property
    def difference(self) -> float | None:
        if isinstance(self.published, str | None) or isinstance(self.computed, str | None):
            return None
        return self.computed - self.published

    @property
    def missed(self) -> bool:
        if self.margin is None:
            return False
        if self.difference is None:
            return self.published != self.computed
        return abs(self.difference) > self.margin


@dataclass(frozen=True)
class Comparison:
    title: str
    figures: list[Figure]
    remark: str = ""
