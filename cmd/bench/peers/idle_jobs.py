"""Snakemake on 1,000 jobs whose outputs are all there."""
import subprocess
from pathlib import Path

import snakemake

from timing import best_of, report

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
report(f"Snakemake {snakemake.__version__}", best_of(lambda: subprocess.run(command, check=True, capture_output=True), 3))
