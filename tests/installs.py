"""Install Saddlepath as users do, outside the checkout, and use it: `python -m tests.installs`.

With no Docker engine, the Dockerfile's commands are replayed under a temporary root. They build
and install a wheel. This needs the network and root, so it is not part of `make test`.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import urllib.request
from pathlib import Path

from callbacks.pages import PAGES
from layouts.lessons import LESSONS
from solvers.models.model import GALLERY
from tests.client import envelope
from tests.server import ROOT, Server

SYSTEM_PYTHON = "/usr/bin/python3"
EVERY_MODULE = """
import importlib, pkgutil
import app, callbacks, layouts, saddlepath, solvers
for package in (callbacks, layouts, solvers):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
assert saddlepath.plot(saddlepath.load_model("cagan").solve()).data
"""
IN_THE_IMAGE = re.compile(r"(?<![\w/])(/src|/opt/saddlepath|/var/cache/saddlepath)")


def fetch(address, request=None):
    body = None if request is None else json.dumps(envelope(request)).encode()
    with urllib.request.urlopen(
        urllib.request.Request(address, body, {"Content-Type": "application/json"}), timeout=60
    ) as reply:
        return reply.read()


def use(server):
    """Every page, asset, lesson and gallery model."""
    origin = f"http://127.0.0.1:{server.port}"
    for path in PAGES:
        page = fetch(server.address + path).decode()
    assets = re.findall(r'(?:src|href)="(/[^"]+)"', page)
    assert sum("/assets/" in address for address in assets) == sum(
        path.is_file() for path in (ROOT / "assets").rglob("*")
    )
    assert all(fetch(origin + address) for address in assets)
    views = (
        [(path, {}) for path in PAGES]
        + [("/learn", {"lesson": name}) for name in LESSONS]
        + [("/model", {"model": name}) for name in GALLERY]
    )
    for path, query in views:
        answer = json.loads(
            fetch(server.address + "/_dash-update-component", {"path": path, "query": query})
        )
        assert any(answer["response"]["response"]["data"]["cards"].values()), (path, query)


def instructions():
    text = re.sub(r"(?m)^#.*\n", "", (ROOT / "Dockerfile").read_text()).replace("\\\n", " ")
    return [line.split(None, 1) for line in text.splitlines() if line.strip()]


def replay_dockerfile(root):
    (root / "bin").mkdir()
    (root / "bin/python").symlink_to(SYSTEM_PYTHON)
    installer = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("PIP_") or name.lower().endswith("_proxy")
    }
    for word, text in instructions():
        text = IN_THE_IMAGE.sub(lambda found: f"{root}{found[0]}", text)
        if word == "FROM":
            how = {
                "cwd": root,
                "env": installer | {"PATH": f"{root}/bin:/usr/bin:/bin", "HOME": "/nonexistent"},
            }
        elif word == "WORKDIR":
            how["cwd"] = Path(text)
            how["cwd"].mkdir()
        elif word == "COPY" and text.startswith("--from"):
            assert Path(text.split()[1]).is_dir() and text.split()[1] == text.split()[2]
        elif word == "COPY":
            *sources, target = text.split()
            for source in sources:
                (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(
                    ROOT / source, how["cwd"] / target
                )
        elif word == "ENV":
            how["env"] |= dict(
                pair.split("=") for pair in shlex.split(text.replace("$PATH", how["env"]["PATH"]))
            )
        elif word == "USER":
            how["user"], how["group"] = map(int, text.split(":"))
        elif word == "RUN":
            home = {} if "user" in how else {"env": how["env"] | {"HOME": os.environ["HOME"]}}
            subprocess.run(
                json.loads(text) if text.startswith("[") else ["sh", "-c", text],
                check=True,
                **how | home,
            )
        elif word == "HEALTHCHECK":
            probe = json.loads(text.partition("CMD")[2])
        elif word == "CMD":
            command = json.loads(text)
    # As in a read-only container: the user can write neither the install nor its cache.
    subprocess.run(["chown", "-R", "0:0", root], check=True)
    how["env"] |= {"SADDLEPATH_HOST": "127.0.0.1", "SADDLEPATH_PREFIX": "/macro"}
    assert command[1:] == ["serve"]
    with Server(command=command[:1], **how) as server:
        how["env"]["PORT"] = str(server.port)
        assert server.address.endswith("/macro") and subprocess.run(probe, **how).returncode == 0
        use(server)
        assert server.stop() == 0
    assert subprocess.run(probe, **how).returncode == 1
    print("ok: the Dockerfile's commands, a wheel, a read-only install and a user with no home")
    without_gunicorn(Path(how["env"]["PATH"].split(":")[0]), command, how)


def without_gunicorn(programs, command, how):
    """In the same install, whose kernels are compiled already."""
    pip = [programs / "pip", "--quiet"]
    subprocess.run([*pip, "uninstall", "--yes", "gunicorn"], check=True)
    subprocess.run([*pip, "install", "waitress"], check=True)
    with Server(command=command[:1], **how) as server:
        use(server)
        assert urllib.request.urlopen(server.address + "/healthz").headers["Server"] == "waitress"
    print("ok: waitress, where there is no gunicorn")


def install_from_git(root):
    """With the newest dependencies that are allowed. Every module loads, and a model is solved."""
    subprocess.run([SYSTEM_PYTHON, "-m", "venv", root / "venv"], check=True)
    programs, source = root / "venv/bin", f"git+{ROOT.as_uri()}"
    for command in (
        [programs / "pip", "--quiet", "install", "--no-compile", source],
        [programs / "python", "-c", EVERY_MODULE],
    ):
        subprocess.run(command, check=True, cwd=root)
    print("ok: an install from a git URL")


if __name__ == "__main__":
    for check in (replay_dockerfile, install_from_git):
        with tempfile.TemporaryDirectory() as folder:
            os.chmod(folder, 0o755)
            check(Path(folder))
