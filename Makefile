PYTHON ?= python3

.PHONY: demo test

demo: .venv-demo/installed
	mkdir -p demo
	.venv-demo/bin/graphforge synth karate -m mkpgm+agm+bmm --seed 1 -o demo/fake.csv --report demo/report.html

test: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports --no-logo
	.venv/bin/mkdocs build --strict --quiet
	.venv/bin/pytest -n 2

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --editable '.[dev]'
	touch $@
