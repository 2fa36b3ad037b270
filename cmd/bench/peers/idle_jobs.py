"""Snakemake on 1,000 jobs whose outputs are all there."""
import json
import subprocess
from pathlib import Path

import snakemake

from timing import best_of, report, require

Path("Snakefile").write_text('''
rule all:
    input: expand("done/{n}.txt", n=range(1000))
rule one:
    output: "done/{n}.txt"
    shell: "touch {output}"
''')
Path("done").mkdir()
for n in range(1000):
    Path(f"done/{n}.txt").touch()
command = ["/usr/bin/snakemake", "--cores", "2", "--quiet"]
start = max(path.stat().st_mtime_ns for path in Path("done").iterdir())
seconds = best_of(lambda: subprocess.run(command, check=True, capture_output=True), 3)
theirs, ours = sum(path.stat().st_mtime_ns > start for path in Path("done").iterdir()), json.loads(Path("ours.json").read_text())["ran"]
report(f"Snakemake {snakemake.__version__}", seconds, require(theirs == ours == 0, f"it ran {theirs} jobs, and Gyrus {ours}"))
