"""Maps beside Dynare's loop over `resol`. Needs Debian's dynare and octave.

`python -m benchmarks.dynare FILE X Y` times a file of your own over two of its parameters.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import best_of, report, speed_up
from solvers import parse_model
from solvers.models.model import GALLERY
from solvers.text import decode

SIDE = 15
LOOP = """
options_.order = 1; options_.qz_criterium = 1 + 1e-6; options_.noprint = 1;
oo_.dr = set_state_space(oo_.dr, M_, options_);
xs = {xs}; ys = {ys}; codes = zeros(numel(ys), numel(xs));
[dr, info, M_, oo_] = resol(0, M_, options_, oo_);
tic;
for row = 1:numel(ys)
  for column = 1:numel(xs)
    set_param_value('{x}', xs(column));
    set_param_value('{y}', ys(row));
    [dr, info, M_, oo_] = resol(0, M_, options_, oo_);
    codes(row, column) = info(1);
  end
end
printf('SECONDS %g CODES %s\\n', toc, sprintf('%d ', codes'));
"""
REGIONS = """
@#define regions = 4
@#for j in 1:regions
var pi@{j} c@{j} q@{j} k@{j} i@{j} y@{j} cost@{j} invest@{j} a@{j} u@{j};
varexo ea@{j} eu@{j};
@#endfor
parameters phi_pi phi_y; phi_pi = 1.5; phi_y = 0.1;
model(linear);
@#for j in 1:regions
@#define other = mod(j, regions) + 1
pi@{j} = 0.3*pi@{j}(-1) + 0.69*pi@{j}(+1) + @{0.03 + j/100}*cost@{j} + u@{j};
c@{j} = 0.4*c@{j}(-1) + 0.6*c@{j}(+1) - 0.2*(i@{j} - pi@{j}(+1));
q@{j} = 0.96*q@{j}(+1) + 0.04*(y@{j} - k@{j}) - (i@{j} - pi@{j}(+1));
k@{j} = 0.975*k@{j}(-1) + 0.025*invest@{j};
invest@{j} = k@{j}(-1) + q@{j};
y@{j} = 0.7*c@{j} + 0.1*c@{other} + 0.2*invest@{j};
cost@{j} = 2*y@{j} - 0.5*k@{j}(-1) - a@{j} + 0.1*(pi@{other} - pi@{j});
i@{j} = 0.7*i@{j}(-1) + 0.3*(phi_pi*pi@{j} + phi_y*y@{j});
a@{j} = 0.9*a@{j}(-1) + ea@{j};
u@{j} = 0.5*u@{j}(-1) + eu@{j};
@#endfor
end;
check;
"""


def compare(text, x, y, target):
    model = parse_model(text)
    xs, ys = np.linspace(0.11, 3, SIDE), np.linspace(0.01, 1, SIDE)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "timed.mod").write_text(text, encoding="utf-8")
        Path(folder, "loop.m").write_text(LOOP.format(x=x, y=y, xs=xs.tolist(), ys=ys.tolist()))
        command = ["octave-cli", "--eval", "dynare timed noclearall nolog; loop"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    found = re.search(r"SECONDS (\S+) CODES (.*)", printed.stdout)
    assert found, printed.stdout[-1000:] + printed.stderr[-1000:]
    theirs = [
        {"0": "determinate", "4": "indeterminate"}.get(code, "no_stable_solution")
        for code in found[2].split()
    ]
    agree = int((model.sweep((x, xs), (y, ys)).verdict.ravel() == theirs).sum())
    axes = (x, np.linspace(0.11, 3, 101)), (y, np.linspace(0.01, 1, 101))
    name = f"{len(model.variables)} variables"
    speed_up(
        f"A cell of {name}",
        best_of(3, lambda: model.sweep(*axes)) / 101**2,
        float(found[1]) / SIDE**2,
        target,
    )
    report(
        f"Verdicts of {name} equal to Dynare's", f"{agree} of {SIDE**2}", "all", agree == SIDE**2
    )


if __name__ == "__main__":
    if not shutil.which("octave-cli"):
        report("Dynare", "skipped; `apt install dynare octave` brings it")
    elif sys.argv[1:]:
        compare(decode(Path(sys.argv[1]).read_bytes()), *sys.argv[2:4], 20)
    else:
        compare(GALLERY["hybrid_new_keynesian"].read_text(), "phi_pi", "phi_x", 200)
        compare(REGIONS, "phi_pi", "phi_y", 20)
