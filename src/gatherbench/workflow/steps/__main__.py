import gc
import json
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    job = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    # Imports are most of a short job. Collecting garbage among them, or at exit, finds none.
    gc.disable()
    step = import_module(f"gatherbench.workflow.steps.{job['step']}")
    for module in job["modules"]:
        import_module(f"gatherbench.{module}")
    gc.freeze()
    gc.enable()
    step.run(job)
    gc.freeze()
