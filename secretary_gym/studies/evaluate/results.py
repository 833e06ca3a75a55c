"""`Evaluation`: the figures, and the formats that they are written in."""

from dataclasses import asdict
from typing import Any

from secretary_gym.common.checks import InputError
from secretary_gym.common.storage import PathLike
from secretary_gym.report import Page
from secretary_gym.studies.evaluate.figures import EvaluationFigures
from secretary_gym.studies.evaluate.page import page


class Evaluation(EvaluationFigures):
    """What `evaluate` returns. Print it, read `results`, or index it by a policy's name."""

    _FORMAT, _VERSION = "secretary-gym evaluation", 1

    def to_dict(self) -> dict[str, Any]:
        """The summary, as `--json` prints it."""
        names = "environment options seed episodes mean_optimum upper_bound zero_optimum unproven"
        names += " mean_gap worst_gap greedy_profit best notes"
        return self._envelope(*names.split()) | {"results": [asdict(result) for result in self.results]}

    def records(self) -> list[dict[str, Any]]:
        """One row for each episode and policy. On a `Log`, for each period and policy."""
        optima, proven, profits = (column.tolist() for column in self.outcomes[:3])
        counts = self.outcomes.accepted.sum(axis=2).tolist()
        return [
            {"episode": i, "seed": seed, "policy": result.policy, "kind": result.kind, "profit": profits[i][k]}
            | {"optimum": optima[i], "proven": proven[i], "accepted": counts[i][k]}
            | {"ratio": max(profits[i][k] / optima[i], -1e290) if optima[i] > 0 else None}
            | ({"period": self.periods[i % len(self.periods)]} if self.periods else {})
            | self._overflow(i, k)
            for i, seed in enumerate(self.seeds)
            for k, result in enumerate(self.results)
        ]

    def _overflow(self, episode: int, policy: int) -> dict[str, float]:
        amounts = [] if self.outcomes.overflow is None else self.outcomes.overflow[episode, policy].tolist()
        return {f"overflow_{j}" if len(amounts) > 1 else "overflow": amount for j, amount in enumerate(amounts)}

    def _details(self) -> dict[str, Any]:
        return {"records": self.records()}

    def to_csv(self, path: PathLike) -> None:
        """Write the episodes. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        records = self.records()
        self._write_csv(path, records[0], (record.values() for record in records))

    def _page(self, command: str | None) -> Page:
        return page(self, command)

    def to_dataframe(self) -> Any:
        """The episodes as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_dataframe needs pandas: pip install pandas, or use records()") from None
        return pandas.DataFrame(self.records())
