# make demo      the three flows on sample_data/, into results/
# make test      the tests
# make lint      ruff on all code, mypy on the source
# make bench     every table of docs/benchmarks.md; or bench-speed, bench-kernels, bench-scaling, bench-fidelity
# make samples   sample_data/ again, from configs/
# make docs      the command reference and the pictures in docs/
# Each sets up what it needs in .venv/.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
VSPSEP := $(BIN)/vspsep
OUT := results

.PHONY: demo zero-offset offset marine test lint bench samples docs wheel-check clean
.DELETE_ON_ERROR:

demo: zero-offset offset marine
zero-offset: $(OUT)/zero-offset/separation.png $(OUT)/zero-offset/corridor.png
offset: $(OUT)/offset/up-down.png $(OUT)/offset/modes.png
marine: $(OUT)/marine/shaping.png $(OUT)/marine/reflectivity.png $(OUT)/marine/sea-bed.png

# --- Set-up

$(VSPSEP): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.%-extra: $(VSPSEP)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

$(OUT)/zero-offset $(OUT)/offset $(OUT)/marine: | $(VSPSEP)
	mkdir -p $@

# --- A zero-offset VSP, from raw levels to a corridor stack

Z := $(OUT)/zero-offset

$(Z)/stacked.sgy: sample_data/zero-offset.sgy | $(Z) $(VSPSEP)
	$(VSPSEP) stack $< -o $@

$(Z)/picks.csv: $(Z)/stacked.sgy
	$(VSPSEP) pick $< --at peak -o $@

$(Z)/velocities.csv: $(Z)/picks.csv
	$(VSPSEP) time-depth $< -o $@

$(Z)/up.sgy $(Z)/down.sgy &: $(Z)/stacked.sgy $(Z)/picks.csv
	$(VSPSEP) moveout-separate $< --picks $(Z)/picks.csv --up $(Z)/up.sgy --down $(Z)/down.sgy

$(Z)/reflections.sgy: $(Z)/up.sgy $(Z)/down.sgy $(Z)/picks.csv
	$(VSPSEP) deconvolve $(Z)/up.sgy $(Z)/down.sgy --picks $(Z)/picks.csv --wavelet ricker:35 -o $@

$(Z)/corridor.sgy $(Z)/two-way.sgy &: $(Z)/reflections.sgy $(Z)/picks.csv
	$(VSPSEP) corridor-stack $< --picks $(Z)/picks.csv -o $(Z)/corridor.sgy --section $(Z)/two-way.sgy

$(Z)/separation.png: $(Z)/stacked.sgy $(Z)/down.sgy $(Z)/up.sgy
	$(VSPSEP) plot $^ --time 0.1:1.2 --clip 96 -o $@

$(Z)/corridor.png: $(Z)/velocities.csv $(Z)/two-way.sgy $(Z)/corridor.sgy
	$(VSPSEP) plot $^ --time 0.3:1.3 -o $@

# --- An offset VSP: up from down, and P from S

O := $(OUT)/offset

$(O)/rotated.sgy: sample_data/offset.sgy | $(O) $(VSPSEP)
	$(VSPSEP) rotate $< -o $@

$(O)/up.sgy $(O)/down.sgy &: $(O)/rotated.sgy
	$(VSPSEP) fxi-radon $< --up $(O)/up.sgy --down $(O)/down.sgy

$(O)/p-down.sgy $(O)/s-down.sgy $(O)/p-up.sgy $(O)/s-up.sgy &: $(O)/rotated.sgy configs/offset.yaml
	$(VSPSEP) cg-radon $< -c configs/offset.yaml \
		--p-down $(O)/p-down.sgy --s-down $(O)/s-down.sgy --p-up $(O)/p-up.sgy --s-up $(O)/s-up.sgy

$(O)/up-down.png: $(O)/rotated.sgy $(O)/down.sgy $(O)/up.sgy
	$(VSPSEP) plot $^ --component z --component r --time 0.2:1.5 --clip 92 -o $@

$(O)/modes.png: $(O)/p-down.sgy $(O)/s-down.sgy $(O)/p-up.sgy $(O)/s-up.sgy
	$(VSPSEP) plot $^ --time 0.2:1.5 --scale each -o $@

# --- A marine walkaway, from a varying airgun to the reflectivity below the receivers; and a sea-bed station

M := $(OUT)/marine

$(M)/signatures.sgy: sample_data/marine-monitor.sgy configs/marine.yaml | $(M) $(VSPSEP)
	$(VSPSEP) deghost $< -c configs/marine.yaml -o $@

$(M)/shaped.sgy: sample_data/marine.sgy $(M)/signatures.sgy
	$(VSPSEP) shape-source $< --signatures $(M)/signatures.sgy --wavelet ricker:15 -o $@

$(M)/p-to-p.sgy $(M)/p-to-s.sgy &: $(M)/shaped.sgy configs/marine.yaml
	$(VSPSEP) recover-reflectivity --source airgun $< -c configs/marine.yaml --depth 700 \
		--slowness 0:0.25:0.005 --wavelet ricker:15 --p-to-p $(M)/p-to-p.sgy --p-to-s $(M)/p-to-s.sgy

$(M)/p-down.sgy $(M)/p-up.sgy $(M)/s-up.sgy &: sample_data/sea-bed.sgy | $(M) $(VSPSEP)
	$(VSPSEP) triple-mask $< --p-down $(M)/p-down.sgy --p-up $(M)/p-up.sgy --s-up $(M)/s-up.sgy

$(M)/shaping.png: sample_data/marine.sgy $(M)/shaped.sgy
	$(VSPSEP) plot $^ --component z --time 0.2:1.8 --scale each -o $@

$(M)/reflectivity.png: $(M)/p-to-p.sgy $(M)/p-to-s.sgy
	$(VSPSEP) plot $^ --time 0:1 -o $@

$(M)/sea-bed.png: sample_data/sea-bed.sgy $(M)/p-down.sgy $(M)/p-up.sgy $(M)/s-up.sgy
	$(VSPSEP) plot $^ --component z --gain 1.5 --clip 95 -o $@

# --- For developers

test: $(VENV)/.dev-extra
	$(BIN)/pytest --quiet --numprocesses auto --dist loadfile

lint: $(VENV)/.dev-extra
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel-check: $(VENV)/.dev-extra
	.ci/check-wheel $(BIN)/python

bench: $(VENV)/.bench-extra
	$(BIN)/python -m benchmarks speed kernels scaling fidelity

bench-%: $(VENV)/.bench-extra
	$(BIN)/python -m benchmarks $*

samples: sample-zero-offset sample-offset sample-sea-bed | $(VSPSEP)
	$(VSPSEP) model -c configs/marine.yaml -o sample_data/marine.sgy --monitor sample_data/marine-monitor.sgy

sample-%: configs/%.yaml | $(VSPSEP)
	$(VSPSEP) model -c $< -o sample_data/$*.sgy

docs: demo
	$(BIN)/python docs/write_commands.py > docs/commands.md
	cp $(Z)/*.png $(O)/*.png $(M)/*.png docs/images/

clean:
	rm -rf $(OUT) dist
