PYTHON ?= python3
# .venv is installed without bytecode, so the modules that are used must be free to keep theirs.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs lint suite test

demo: .venv-demo/installed
	mkdir -p demo
	.venv-demo/bin/graphforge synth karate --seed 1 -o demo/fake.csv --report demo/report.html
	.venv-demo/bin/graphforge rank karate --seed 1 --count 5 \
		-m auto -m mkpgm+agm+bmm -m mkpgm+agm+match-degrees+connect+bmm -m cl+agm+bmm -m agwan

docs: .venv/installed
	.venv/bin/mkdocs serve

test: .venv/installed
	$(MAKE) --jobs 2 lint suite

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports --no-logo

# One worker more than two cores, since each often waits for a kernel that another is compiling.
suite: .venv/installed
	.venv/bin/pytest -n 3

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --no-compile --editable '.[dev]'
	touch $@
