import json
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    job = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    import_module(f"gatherbench.workflow.steps.{job['step']}").run(job)
