"""A trained network as plain arrays: running it without torch, saving it and loading it."""

import hashlib
import io
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from secretary_gym.baselines.learned.base import Learned, shape_of
from secretary_gym.baselines.learned.checkpoints import refuse_checkpoint
from secretary_gym.common.checks import InputError
from secretary_gym.common.storage import PathLike, dump_json, load_json, write_atomically
from secretary_gym.engine.layout import Layout
from secretary_gym.engine.observers import observer_for
from secretary_gym.problem.policy import LEARNED, PolicyInfo
from secretary_gym.problem.setting import Setting

FILE, FORMAT, VERSION = "agent.json", "secretary-gym agent", 3
INPUT_LIMIT = 10.0
_BREAK_EVEN = 0.5  # `gain_now` is value / (value + marginal cost).
_ACTIVATIONS: dict[str, Any] = {"tanh": np.tanh, "relu": lambda x: np.maximum(x, 0)}


def standardised(observations: np.ndarray, shift: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """What the network sees, in training and afterwards."""
    return np.minimum(np.maximum((observations - shift) * scale, -INPUT_LIMIT), INPUT_LIMIT)


class Agent(Learned):
    """A trained agent. It takes the better-scoring action, and never an infeasible accept.

    `arrays` has `shift` and `scale` for the input; `lstm_input`, `lstm_hidden` and `lstm_bias` if the
    agent is recurrent; and `weight_i` and `bias_i` for each layer. `about` tells how it was trained.
    With `no_loss` it never accepts a request that loses money.
    """

    folder: Path | None = None
    """Where it was loaded from."""

    def __init__(
        self,
        layout: Layout,
        activation: str,
        arrays: dict[str, np.ndarray],
        about: dict[str, Any],
        no_loss: bool = False,
    ) -> None:
        self.no_loss = no_loss
        self.layout, self.activation, self.arrays, self.about = layout, activation, arrays, about
        self._pays = layout.names.index("pays") if "pays" in layout.names else None
        self._layers = [
            (arrays[f"weight_{i}"].T.astype(float), arrays[f"bias_{i}"])
            for i in range(sum(name.startswith("weight_") for name in arrays))
        ]

    def policy_info(self) -> PolicyInfo:
        return PolicyInfo(LEARNED, self.folder, self.about.get("costs"))

    def _observation(self, setting: Setting) -> Layout:
        own, shape = self.layout, shape_of(setting)._replace(parts=self.layout.parts)
        ranks_only = own.ranks_only if setting.ranks_only is None else setting.ranks_only
        here = Layout(own.kind, *shape)
        if observer_for(own.kind, shape).any_shape and here.names == own.names:
            return Layout(own.kind, 0, False, bool(setting.ranks_only))  # One actor then serves every shape.
        if here._replace(ranks_only=ranks_only) != own:
            raise InputError(
                f"the agent was trained on {self.about.get('environment', 'a problem')} ({own}), "
                f"and does not fit this problem ({shape}): train one on it, or use resolve"
            )
        return own

    def scores(self, observations: np.ndarray, state: Any = None) -> tuple[np.ndarray, Any]:
        """The logits, or action values, of rejecting and accepting."""
        arrays = self.arrays
        x = standardised(observations.astype(float), arrays["shift"], arrays["scale"])
        if "lstm_bias" in arrays:
            hidden, cell = np.zeros((2, len(x), arrays["lstm_hidden"].shape[1])) if state is None else state
            gates = x @ arrays["lstm_input"].T + hidden @ arrays["lstm_hidden"].T + arrays["lstm_bias"]
            entry, keep, fresh, show = np.split(gates, 4, axis=1)
            cell = _sigmoid(keep) * cell + _sigmoid(entry) * np.tanh(fresh)
            x = _sigmoid(show) * np.tanh(cell)
            state = np.stack([x, cell])
        for weight, bias in self._layers[:-1]:
            x = _ACTIVATIONS[self.activation](x @ weight + bias)
        return x @ self._layers[-1][0] + self._layers[-1][1], state

    def act(self, observations: np.ndarray, masks: np.ndarray, state: Any) -> tuple[np.ndarray, Any]:
        if self.no_loss and self._pays is not None:  # It never had a say on the others in training.
            masks = masks.copy()
            masks[:, 1] &= observations[:, self._pays] > 0
        open_rows = masks[:, 1]
        choices = np.count_nonzero(open_rows)
        if "lstm_bias" not in self.arrays and choices < len(masks):  # Only rows with a choice need the network.
            actions = np.zeros(len(masks), np.int64)
            if choices:
                actions[open_rows] = self._prefers_accepting(observations[open_rows], None)[0]
            return actions, None
        accepts, state = self._prefers_accepting(observations, state)
        return (accepts & open_rows).astype(np.int64), state

    def _prefers_accepting(self, observations: np.ndarray, state: Any) -> tuple[np.ndarray, Any]:
        scores, state = self.scores(observations, state)
        return scores[:, 1] > scores[:, 0], state

    def predict(
        self,
        observation: np.ndarray,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> tuple[np.ndarray, Any]:
        """Stable-Baselines3's `predict`, for one observation or a batch.

        It knows of a loss only from the entry `gain_now` or `pays`, which the raw observation lacks.
        """
        batch, names = np.atleast_2d(observation), self.layout.names
        if batch.shape[1:] != (len(names),):
            raise InputError(f"the agent takes observations with {len(names)} entries, not {np.shape(observation)}")
        if state is not None and episode_start is not None:
            state = np.where(np.reshape(episode_start, (1, -1, 1)), 0.0, state)
        masks = np.ones((len(batch), 2), np.bool_)
        masks[:, 1] = batch[:, names.index("feasible")] > 0
        if self.no_loss and "gain_now" in names:
            masks[:, 1] &= batch[:, names.index("gain_now")] > _BREAK_EVEN
        actions, state = self.act(batch, masks, state)
        return actions.reshape(np.shape(observation)[:-1]), state

    def save(self, folder: PathLike) -> None:
        """The weights are named by their checksum, so that a kill leaves the old agent or the new one whole."""
        buffer = io.BytesIO()
        np.savez(buffer, **self.arrays)  # type: ignore[arg-type]
        checksum = hashlib.sha256(buffer.getvalue()).hexdigest()
        content: dict[str, Any] = {"observation": self.layout._asdict(), "entries": self.layout.names}
        content |= {"activation": self.activation, "no_loss": self.no_loss, "sha256": checksum, "about": self.about}
        earlier = min(weight_files(Path(folder)), default=None)
        write_atomically(_weights_path(Path(folder), checksum), buffer.getvalue(), successor_of=earlier)
        write_atomically(Path(folder, FILE), dump_json(FORMAT, VERSION, content))
        for path in set(weight_files(Path(folder))) - {_weights_path(Path(folder), checksum)}:
            path.unlink()

    @classmethod
    def load(cls, path: PathLike) -> "Agent":
        """The agent in a run's folder, or behind its agent.json."""
        file = Path(path, FILE) if Path(path).is_dir() else Path(path)
        try:
            content = _read(file)
            weights = _weights_path(file.parent, content["sha256"])
            data = weights.read_bytes()
            if hashlib.sha256(data).hexdigest() != content["sha256"]:
                raise InputError(f"{weights} is damaged: it does not match its checksum")
            layout = Layout(**content["observation"])
            if list(layout.names) != content["entries"]:
                raise ValueError("its entries are not those of its observation")
            with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
                agent = cls(layout, content["activation"], dict(arrays), dict(content["about"]), content["no_loss"])
            if not np.isfinite(agent.scores(np.zeros((1, len(layout.names))))[0][:, 1]).all():
                raise ValueError("its weights are not finite")
        except InputError:
            raise
        except OSError as error:
            seeds = sorted(found.parent for found in file.parent.glob(f"*/{FILE}"))
            hint = f" (there is one in {seeds[0]})" if seeds else ""
            raise InputError(f"cannot load an agent from {error.filename}: {error.strerror}{hint}") from None
        except (KeyError, TypeError, ValueError, IndexError) as error:
            raise InputError(f"{file} is damaged: {error!r}") from None
        agent.folder = file.parent
        return agent


def _read(file: Path) -> dict[str, Any]:
    """The content of an agent.json of any version, as the latest has it."""
    refuse_checkpoint(file)
    text = file.read_bytes()
    content = load_json(text, FORMAT, VERSION, file)
    if json.loads(text)["version"] == 1:
        content["no_loss"] = False
    if not isinstance(content["no_loss"], bool):
        raise ValueError("no_loss is neither true nor false")
    return content


def weight_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*.npz") if re.fullmatch(r"weights-[0-9a-f]{12}\.npz", path.name)]


def _weights_path(folder: Path, checksum: str) -> Path:
    return folder / f"weights-{int(checksum[:12], 16):012x}.npz"


def _sigmoid(x: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(x / 2)) / 2
