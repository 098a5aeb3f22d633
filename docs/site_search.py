"""MkDocs hooks that let the search work when the site is opened from a disk, with no network.

The theme searches in a web worker, and a browser will not start a worker from a file:// address.
The theme's offline plug-in would download a remedy. This one starts the worker from its text.
"""

import json

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

SCRIPT = "assets/javascripts/iframe-worker.js"
"""The offline plug-in downloads nothing if a script with "iframe-worker" in its name is listed."""

_TEMPLATE = """\
if (location.protocol === "file:") {
  const code = new Blob([WORKER_TEXT], { type: "text/javascript" });
  window.Worker = class extends Worker {
    constructor() {
      super(URL.createObjectURL(code));
    }
  };
}
"""


@event_priority(50)  # Before the offline plug-in.
def on_config(config: MkDocsConfig) -> None:
    config.extra["polyfills"] = [SCRIPT]


def on_files(files: Files, config: MkDocsConfig) -> None:
    (worker,) = (file for file in files.javascript_files() if "/workers/search." in file.src_uri)
    script = _TEMPLATE.replace("WORKER_TEXT", json.dumps(worker.content_string))
    files.append(File.generated(config, SCRIPT, content=script))
