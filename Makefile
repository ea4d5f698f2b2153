# make demo      five flows on sample_data/ and then a report, into results/
# make test      the tests; test-browser runs those of the report's page, in Chromium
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
FLOWS := zero-offset offset deviated fibre marine

.PHONY: demo report $(FLOWS) test test-browser lint bench samples docs wheel-check clean
.DELETE_ON_ERROR:

demo: $(FLOWS) report
report: $(OUT)/report/index.html
	@echo "Open $< in a browser."
zero-offset: $(OUT)/zero-offset/separation.png $(OUT)/zero-offset/corridor.png $(OUT)/zero-offset/tie.png
offset: $(OUT)/offset/up-down.png $(OUT)/offset/modes.png $(OUT)/offset/images.png
deviated: $(OUT)/deviated/well.png $(OUT)/deviated/deviated.png
fibre: $(OUT)/fibre/fibre.png $(OUT)/fibre/fibre-corridor.png
marine: $(OUT)/marine/shaping.png $(OUT)/marine/reflectivity.png $(OUT)/marine/sea-bed.png

# --- Set-up

$(VSPSEP): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.%-extra: $(VSPSEP)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

$(addprefix $(OUT)/,$(FLOWS) report): | $(VSPSEP)
	mkdir -p $@

# --- The whole job in one command

$(OUT)/report/index.html: sample_data/zero-offset.sgy sample_data/zero-offset.las | $(OUT)/report $(VSPSEP)
	$(VSPSEP) report $< --log sample_data/zero-offset.las --tops sample_data/zero-offset-tops.csv -o $(@D)

# --- A zero-offset VSP, from raw levels to a corridor stack and its tie to the log

Z := $(OUT)/zero-offset

$(Z)/clean.sgy: sample_data/zero-offset.sgy | $(Z) $(VSPSEP)
	$(VSPSEP) clean $< -o $@

$(Z)/stacked.sgy: $(Z)/clean.sgy
	$(VSPSEP) stack $< -o $@

$(Z)/picks.csv: $(Z)/stacked.sgy
	$(VSPSEP) pick $< --at peak -o $@

$(Z)/velocities.csv: $(Z)/picks.csv
	$(VSPSEP) time-depth $< -o $@

$(Z)/up.sgy $(Z)/down.sgy &: $(Z)/stacked.sgy $(Z)/picks.csv
	$(VSPSEP) separate $< --picks $(Z)/picks.csv --up $(Z)/up.sgy --down $(Z)/down.sgy

$(Z)/reflections.sgy: $(Z)/up.sgy $(Z)/down.sgy $(Z)/picks.csv
	$(VSPSEP) deconvolve $(Z)/up.sgy $(Z)/down.sgy --picks $(Z)/picks.csv --wavelet ricker:30 -o $@

$(Z)/corridor.sgy $(Z)/two-way.sgy &: $(Z)/reflections.sgy $(Z)/picks.csv
	$(VSPSEP) corridor-stack $< --picks $(Z)/picks.csv -o $(Z)/corridor.sgy --section $(Z)/two-way.sgy

$(Z)/calibrated.csv $(Z)/drift.csv $(Z)/synthetic.sgy &: sample_data/zero-offset.las $(Z)/picks.csv $(Z)/corridor.sgy
	$(VSPSEP) tie $< --picks $(Z)/picks.csv --with $(Z)/corridor.sgy \
		--calibrated $(Z)/calibrated.csv --drift $(Z)/drift.csv --synthetic $(Z)/synthetic.sgy

$(Z)/separation.png: sample_data/zero-offset.sgy $(Z)/down.sgy $(Z)/up.sgy
	$(VSPSEP) plot $^ --time 0.1:1.2 --clip 94 -o $@

$(Z)/corridor.png: $(Z)/velocities.csv $(Z)/two-way.sgy $(Z)/corridor.sgy
	$(VSPSEP) plot $^ --time 0.3:1.3 -o $@

$(Z)/tie.png: $(Z)/calibrated.csv $(Z)/drift.csv $(Z)/synthetic.sgy $(Z)/corridor.sgy
	$(VSPSEP) plot $^ --style tie --tops sample_data/zero-offset-tops.csv -o $@

# --- An offset VSP: up from down, P from S, and an image by each

O := $(OUT)/offset

$(O)/rotated.sgy: sample_data/offset.sgy | $(O) $(VSPSEP)
	$(VSPSEP) rotate $< -o $@

$(O)/up.sgy $(O)/down.sgy $(O)/p-down.sgy $(O)/s-down.sgy $(O)/p-up.sgy $(O)/s-up.sgy &: $(O)/rotated.sgy configs/offset.yaml
	$(VSPSEP) separate $< -c configs/offset.yaml --up $(O)/up.sgy --down $(O)/down.sgy \
		--p-down $(O)/p-down.sgy --s-down $(O)/s-down.sgy --p-up $(O)/p-up.sgy --s-up $(O)/s-up.sgy

$(O)/%-image.sgy: $(O)/%-up.sgy configs/offset.yaml
	$(VSPSEP) image $< -c configs/offset.yaml --method vsp-cdp --depth 400:1800:2 -o $@

$(O)/up-down.png: $(O)/rotated.sgy $(O)/down.sgy $(O)/up.sgy
	$(VSPSEP) plot $^ --component z --component r --time 0.2:1.5 --clip 92 -o $@

$(O)/modes.png: $(O)/p-down.sgy $(O)/s-down.sgy $(O)/p-up.sgy $(O)/s-up.sgy
	$(VSPSEP) plot $^ --time 0.2:1.5 --scale each -o $@

$(O)/images.png: $(O)/p-image.sgy $(O)/s-image.sgy
	$(VSPSEP) plot $^ --well $(O)/rotated.sgy --scale each --size 10:5.5 -o $@

# --- A deviated well with a fixed tool, to a corridor stack from the source at the rig

D := $(OUT)/deviated
DEVIATED := -c configs/deviated.yaml

$(D)/rotated.sgy: sample_data/deviated.sgy configs/deviated.yaml | $(D) $(VSPSEP)
	$(VSPSEP) rotate $< $(DEVIATED) --method geometry -o $@

$(D)/rig.sgy: $(D)/rotated.sgy
	$(VSPSEP) edit $< $(DEVIATED) --record 1 -o $@

$(D)/picks.csv: $(D)/rig.sgy
	$(VSPSEP) pick $< $(DEVIATED) --at peak -o $@

$(D)/p-up.sgy $(D)/p-down.sgy &: $(D)/rig.sgy $(D)/picks.csv
	$(VSPSEP) separate $< $(DEVIATED) --picks $(D)/picks.csv --p-up $(D)/p-up.sgy --p-down $(D)/p-down.sgy

$(D)/reflections.sgy: $(D)/p-up.sgy $(D)/p-down.sgy $(D)/picks.csv
	$(VSPSEP) deconvolve $(D)/p-up.sgy $(D)/p-down.sgy $(DEVIATED) --picks $(D)/picks.csv -o $@

$(D)/corridor.sgy $(D)/two-way.sgy &: $(D)/reflections.sgy $(D)/picks.csv
	$(VSPSEP) corridor-stack $< $(DEVIATED) --picks $(D)/picks.csv -o $(D)/corridor.sgy --section $(D)/two-way.sgy

$(D)/well.png: sample_data/deviated.sgy configs/deviated.yaml | $(D) $(VSPSEP)
	$(VSPSEP) plot $< $(DEVIATED) --style well -o $@

$(D)/deviated.png: $(D)/p-up.sgy $(D)/two-way.sgy $(D)/corridor.sgy
	$(VSPSEP) plot $^ $(DEVIATED) --axis vertical --time 0.2:1.5 --scale each -o $@

# --- A fibre, from strain rate to a corridor stack

F := $(OUT)/fibre
FIBRE := -c configs/fibre.yaml

$(F)/clean.sgy: sample_data/fibre.sgy configs/fibre.yaml | $(F) $(VSPSEP)
	$(VSPSEP) clean $< $(FIBRE) -o $@

$(F)/picks.csv: $(F)/clean.sgy
	$(VSPSEP) pick $< $(FIBRE) --at peak -o $@

$(F)/up.sgy $(F)/down.sgy &: $(F)/clean.sgy $(F)/picks.csv
	$(VSPSEP) separate $< $(FIBRE) --picks $(F)/picks.csv --up $(F)/up.sgy --down $(F)/down.sgy

$(F)/reflections.sgy: $(F)/up.sgy $(F)/down.sgy $(F)/picks.csv
	$(VSPSEP) deconvolve $(F)/up.sgy $(F)/down.sgy $(FIBRE) --picks $(F)/picks.csv -o $@

$(F)/corridor.sgy $(F)/two-way.sgy &: $(F)/reflections.sgy $(F)/picks.csv
	$(VSPSEP) corridor-stack $< $(FIBRE) --picks $(F)/picks.csv -o $(F)/corridor.sgy --section $(F)/two-way.sgy

$(F)/fibre.png: sample_data/fibre.sgy $(F)/clean.sgy $(F)/up.sgy
	$(VSPSEP) plot $^ --time 0.1:1.2 --clip 95 -o $@

$(F)/fibre-corridor.png: $(F)/two-way.sgy $(F)/corridor.sgy
	$(VSPSEP) plot $^ --time 0.3:1.5 -o $@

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

test-browser: $(VENV)/.dev-extra $(VENV)/.browser-extra
	$(BIN)/pytest --quiet -m browser tests/report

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

samples: sample-zero-offset sample-offset sample-deviated sample-fibre sample-sea-bed | $(VSPSEP)
	$(BIN)/python configs/zero_offset_log.py > sample_data/zero-offset.las
	$(VSPSEP) model -c configs/marine.yaml -o sample_data/marine.sgy --monitor sample_data/marine-monitor.sgy

sample-%: configs/%.yaml | $(VSPSEP)
	$(VSPSEP) model -c $< -o sample_data/$*.sgy

docs: demo $(VENV)/.browser-extra
	$(BIN)/python docs/write_commands.py > docs/commands.md
	cp $(OUT)/*/*.png docs/images/
	$(BIN)/python docs/photograph_report.py $(OUT)/report/index.html docs/images/report.png

clean:
	rm -rf $(OUT) dist
