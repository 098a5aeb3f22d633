PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: reproduce setup test lint docs pictures check bench clean

reproduce: $(READY)
	$(BIN)/python -m gatherbench reproduce

setup: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

test: $(READY)
	$(BIN)/python -m pytest --quiet --numprocesses auto --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/lint_rules.py

docs: $(READY)
	$(BIN)/python docs/write_reference.py
	$(BIN)/python docs/write_results.py
	$(BIN)/python docs/write_leaderboard.py
	$(BIN)/python docs/write_lines.py
	$(BIN)/python -m mkdocs build --strict

pictures: $(READY)
	$(BIN)/python docs/draw_examples.py
	$(BIN)/python docs/draw_paper_figures.py
	$(BIN)/python docs/write_results.py
	$(BIN)/python docs/write_lines.py

check: reproduce
	$(BIN)/python -m gatherbench check

# The peers are not dependencies, so each gets an environment of its own.
.venv-%/.installed: experiments/field/peers/%.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --requirement $<
	touch $@

bench: export OMP_NUM_THREADS = 1
bench: $(READY) .venv-pydrr/.installed .venv-pyseistr/.installed
	$(BIN)/python benchmarks/write_page.py

clean:
	rm -rf results figures site .snakemake
