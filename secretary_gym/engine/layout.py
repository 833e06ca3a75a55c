"""Which observation an environment gives or an agent takes."""

from typing import NamedTuple

import numpy as np
from gymnasium import spaces

from secretary_gym.engine.observers import observer_for
from secretary_gym.engine.state import Shape


class Layout(NamedTuple):
    """An observation's name, and the shape of the problem. Saved agents store these fields."""

    kind: str
    dims: int
    constrained: bool
    ranks_only: bool
    stays: bool = False
    parts: int = 0
    """How many of the constraint's sets, vertices or slots it has entries for."""

    @classmethod
    def of(cls, kind: str, shape: Shape) -> "Layout":
        """An observation of a problem. One that shows no parts fits a constraint with any number of them."""
        return cls(kind, *shape._replace(parts=shape.parts if observer_for(kind, shape).shows_parts else 0))

    @property
    def shape(self) -> Shape:
        return Shape(self.dims, self.constrained, self.ranks_only, self.stays, self.parts)

    @property
    def names(self) -> tuple[str, ...]:
        return observer_for(self.kind, self.shape).names(self.shape)

    @property
    def space(self) -> spaces.Box:
        highs = observer_for(self.kind, self.shape).highs(self.shape)
        return spaces.Box(np.zeros_like(highs), highs, dtype=np.float32)

    def __str__(self) -> str:
        return str(self.shape)
