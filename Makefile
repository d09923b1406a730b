# Every target is a task of make.py, which also runs where there is no make.
PYTHON ?= python3
TASKS := test lab install types test-quick test-slow floors extension bench lock clean

.PHONY: report $(TASKS)
.NOTPARALLEL:

report:
	@$(PYTHON) make.py report $(CASE)

$(TASKS):
	@$(PYTHON) make.py $@
