# Each target makes the virtual environment that it needs, from nothing but Python 3.11 or later.
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
FUZZ ?= tiff png pnm stamps file-list
FUZZ_SECONDS ?= 600
NETWORK ?= auto

.PHONY: help demo test evaluate speed oldest fuzz lint weights stops clean
.SECONDARY:

help: ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /\1	/p' Makefile

demo: .venv-demo/ready ## Turn the sample photo and pages into clean pages in out/demo
	.venv-demo/$(BIN)/otsu sample_images/images/shadow.png -o out/demo/otsu/ --plot
	.venv-demo/$(BIN)/otsu sample_images/images -o out/demo/auto/ -m auto
	.venv-demo/$(BIN)/otsu inspect sample_images/photos/letter.jpg --preset photo
	.venv-demo/$(BIN)/otsu sample_images/photos/letter.jpg -o out/demo/ --preset photo
	@echo
	@echo "A photo of a letter on a desk has become a page. Compare:"
	@echo "  sample_images/photos/letter.jpg  out/demo/letter.png"
	@echo "One threshold loses the shaded text; -m auto keeps it. Compare:"
	@echo "  out/demo/otsu/shadow.png  out/demo/auto/shadow.png"
	@echo "On a photo of your own: .venv-demo/$(BIN)/otsu PHOTO --preset photo"

test: .venv-test/ready ## Run the tests
	.venv-test/$(BIN)/python -m pytest -q -n auto --maxprocesses 4

oldest: .venv-oldest/ready ## Run the tests on the oldest NumPy, OpenCV and Pillow that are allowed
	.venv-oldest/$(BIN)/python -m pytest -q -n auto --maxprocesses 4

fuzz: .venv-fuzz/ready ## Fuzz each of our own readers for ten minutes
	for target in $(FUZZ); do \
		.venv-fuzz/$(BIN)/python -m fuzz.run $$target -max_total_time=$(FUZZ_SECONDS) || exit; \
	done

lint: .venv-lint/ready ## Check style, format, layers and types
	.venv-lint/$(BIN)/ruff check .
	.venv-lint/$(BIN)/ruff format --check .
	.venv-lint/$(BIN)/lint-imports --no-cache --no-logo
	.venv-lint/$(BIN)/mypy --strict otsu_cli training

evaluate: .venv-bench/ready ## Say whether the real pages in the folder DATA got worse; see docs/quality.md
	.venv-bench/$(BIN)/python -m benchmarks.evaluate $(DATA) $(ARGS)

speed: .venv-bench/ready ## Time the command, on real pages if DATA is given; see docs/speed.md
	.venv-bench/$(BIN)/python benchmarks/speed.py $(DATA) $(ARGS)

weights: .venv-train/ready ## Train the network NETWORK on the folder DATA; see docs/training.md
	.venv-train/$(BIN)/python -m training.$(NETWORK) train $(DATA) $(ARGS)

stops: .venv-demo/ready ## Stop 200 runs at random moments, and see that each ends cleanly
	.venv-demo/$(BIN)/python benchmarks/stopping.py

clean: ## Remove the environments, the caches and the demo's results
	rm -rf .venv-* out/demo build dist .hypothesis .*_cache
	find . -name __pycache__ -prune -exec rm -rf {} +

PACKAGES = '.[$*]'
.venv-demo/ready: PACKAGES = .
.venv-test/ready: PACKAGES = '.[test,ocr]'
.venv-oldest/ready: PACKAGES = '.[test]' \
	$(shell sed -nE 's/^ *"(numpy|opencv-python-headless|pillow)>=([0-9.]+)",/\1==\2/p' pyproject.toml)

.venv-%/ready: pyproject.toml
	@echo "Installing into $(@D) ..."
	@$(PYTHON) -m venv $(@D)
	@$(@D)/$(BIN)/python -m pip install --quiet --disable-pip-version-check \
		--editable $(PACKAGES)
	@touch $@
