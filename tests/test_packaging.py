import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_a_built_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    target = tmp_path / "site"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target, ROOT], check=True)
    script = (
        "import sys, graphforge.cli, graphforge_er;"
        f"assert all(m.__file__.startswith({str(target)!r}) for m in (graphforge, graphforge_er));"
        "sys.exit(graphforge.cli.main('synth karate -m er --seed 1 -o fake.csv'.split()))"
    )
    subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(target)}, check=True
    )
    assert (tmp_path / "fake.nodes.csv").read_text().startswith("id,club\n")
    assert (target / "graphforge" / "py.typed").is_file()
