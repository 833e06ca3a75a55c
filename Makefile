PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint types docs notebooks test-ray test-release bench results clean

demo: $(READY)  ## Train an agent, and compare it with the paper's algorithm and the optimum.
	$(BIN)/secretary-gym demo

test: lint types  ## Lint, types and tests.
	$(BIN)/pytest -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs the package laid out as it is installed, with baselines/ and train/ inside.
types: $(READY)
	rm -rf build/types && mkdir -p build/types
	cp -R secretary_gym build/types && cp -R baselines train build/types/secretary_gym
	cd build/types && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p secretary_gym

docs: $(READY)  ## Build the site into build/site. A broken link or anchor fails the build.
	$(BIN)/mkdocs build

notebooks: $(READY)  ## Bring the tutorials' notebooks in step with their pages.
	$(BIN)/jupytext --to ipynb --update docs/tutorials/*.md \
		--update-metadata '{"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}'

# Ray probes outside addresses when it starts, so it runs in a network namespace with nothing but loopback.
test-ray: .venv-ray/.ready  ## A Ray cluster of two nodes, RLlib and the Zoo. Needs Linux, unshare and ip.
	unshare $(if $(filter 0,$(shell id -u)),-n,-rn) sh -c \
		'PATH="$$PATH:/usr/sbin:/sbin" ip link set lo up && exec .venv-ray/bin/pytest tests/scaling/test_*.py'

.venv-ray/.ready: pyproject.toml requirements/ray.txt
	$(PYTHON) -m venv .venv-ray
	.venv-ray/bin/pip install --quiet -r requirements/ray.txt
	.venv-ray/bin/pip install --quiet --no-deps --editable .
	touch $@

test-release: $(READY)  ## Install into new environments in every way, and test the oldest and newest libraries.
	$(BIN)/pytest tests/release/test_*.py

bench: $(READY)  ## Speed, beside the peers that are installed.
	$(BIN)/python benchmarks/speed.py

results: $(READY)  ## Regenerate the results for requests in random order. docs/results.md names the other scripts.
	$(BIN)/python benchmarks/results.py

$(READY): pyproject.toml requirements/dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements/dev.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

clean:
	rm -rf build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
