"""A column that is declared as docs/contributing/index.md shows travels the whole path, in a copy of the source."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = """
import numpy as np, pandas as pd, secretary_gym as sg

class Checks:
    seen = 0
    def reset(self, setting, rng):
        assert setting.history is None or (setting.history.priorities == 2 * setting.history.values).all()
    def decide(self, request):
        assert request.priority == 2 * request.value
        Checks.seen += 1
        return False

table = pd.DataFrame({"v": np.arange(40.0), "s": 1, "t": np.arange(40) * 7 % 40, "p": np.arange(40) * 2})
rows = sg.workloads.Rows(sg.read_requests(table, "v", "s", priority="p"), "capacity:3", n=5)
days = sg.workloads.Periods(sg.read_requests(table, "v", "s", time="t", priority="p"), 10, "capacity:3")
for workload in rows, days:
    sg.write_instance(workload(np.random.default_rng(0)), "instance.json")
    sg.play(Checks(), sg.read_instance("instance.json"))
desk = sg.Live(Checks(), None, "capacity:3", history=days)
desk.offer(4, 1, time=41, priority=8)
desk.save("desk.npz")
sg.Live.load("desk.npz", Checks())
assert Checks.seen == 5 + 10 + 2
"""


def test_a_new_column_reaches_policies(tmp_path):
    for name in ("secretary_gym", "baselines"):
        shutil.copytree(ROOT / name, tmp_path / name)
    path = tmp_path / "secretary_gym" / "problem" / "request.py"
    page = (ROOT / "docs" / "contributing" / "index.md").read_text()
    item, array = (line for line in page.splitlines() if line.startswith("    priorit"))
    source = path.read_text().replace("    barred: bool", f"{item}\n    barred: bool")
    path.write_text(source.replace("\n    @property\n    def optional", f"{array}\n\n    @property\n    def optional"))
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
