"""Running the examples of a page of the manual, in their order."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb

from tests.support import ROOT

# A block, with the line of text before it.
_BLOCK = re.compile(r"([^\n]*)\n\n```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(page):
    return _BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))


def run_page(page, stocktake, without=()):
    """Works in the current folder. A `text` block must be in what the commands before it printed."""
    printed = ""
    for lead, language, code in blocks(page):
        match language:
            case "sh":
                printed = "".join(_command(line, stocktake, without) for line in code.replace("\\\n", "").splitlines())
            case "text":
                missing = [
                    line for line in code.splitlines() if " ".join(line.split()) not in " ".join(printed.split())
                ]
                assert not missing, printed
            case "csv" | "json":
                (path := Path(re.findall(r"`([^`]+)`", lead)[-1])).parent.mkdir(exist_ok=True)
                path.write_text(code, encoding="utf-8")
            case "toml" if lead.endswith("`stocktake.toml`:") and "[[source]]" in code:
                Path("stocktake.toml").write_text(f"{code}\n[schedule]\nsettle_seconds = 0", encoding="utf-8")
            case "toml":
                Path("stocktake.toml").write_text(code, encoding="utf-8")
                assert stocktake("sql", "--run", 1, "select 1").status == 0
                Path("stocktake.toml").unlink()
            case "sql":
                with duckdb.connect("warehouse/stocktake.duckdb", read_only=True) as client:
                    for statement in filter(str.strip, code.split(";")):
                        rows = client.execute(statement).fetchall()
                        assert rows or re.match(r"\s*(re)?set ", statement), statement
            case "python":
                exec(code, {})


def run_r(code):
    """What it prints, or None where R or a package that it names is absent."""
    needs = "; ".join(f"library({name})" for name in set(re.findall(r"(\w+)::", code))) or "0"
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", needs], capture_output=True).returncode:
        return None
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        ["Rscript", "-"], input=code, capture_output=True, text=True, check=True, env=os.environ | path
    ).stdout


def _command(line, stocktake, without):
    """Lines that install or start other programs are left to `.ci/check-install` and to the service's tests."""
    program, *arguments = shlex.split(line, comments=True)
    if program == "cd":
        os.chdir(*arguments)
    if program != "stocktake" or arguments[0] in without:
        return ""
    outcome = stocktake(*arguments)
    assert outcome.status == 0, (line, outcome.err)
    return outcome.out + outcome.err
