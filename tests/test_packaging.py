import ast
import json
import sys
import tomllib
from importlib.metadata import distributions

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hmmlib
from tests.support import ROOT, VITERBI, hmmlib_command, run

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PIP = [sys.executable, "-m", "pip", "-q"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
EXTRAS = PROJECT["optional-dependencies"]
OURS = {"benchmarks", "hmmlib", "run", "tests", "tools"}
#: The modules whose distributions go by other names.
DISTRIBUTIONS = {
    "markdown_it": "markdown-it-py",
    "pycrfsuite": "python-crfsuite",
    "sklearn": "scikit-learn",
    "torchcrf": "pytorch-crf",
    "yaml": "pyyaml",
}


def imported_by(path):
    """The top-level modules that a file imports, at its head or inside a function."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        match node:
            case ast.Import(aliases):
                names.update(alias.name for alias in aliases)
            case ast.ImportFrom(module, level=0):
                names.add(module)
            case ast.Call(function, [ast.Constant(str(module)), *_]):
                if ast.unparse(function).endswith(("import_module", "importorskip")):
                    names.add(module)
    return {name.partition(".")[0] for name in names}


def undeclared(folder, requirements):
    """Each module that a folder imports and no requirement provides, with a file that does so."""
    declared = {canonicalize_name(Requirement(one).name) for one in requirements}
    return {
        module: path.name
        for path in folder.rglob("*.py")
        for module in imported_by(path) - sys.stdlib_module_names - OURS
        if canonicalize_name(DISTRIBUTIONS.get(module, module)) not in declared
    }


@pytest.mark.parametrize("folder", ["hmmlib", "notebooks/source"])
def test_every_import_of_the_course_is_declared(folder):
    for_users = [one for extra in EXTRAS.keys() - {"test"} for one in EXTRAS[extra]]
    assert undeclared(ROOT / folder, PROJECT["dependencies"] + for_users) == {}


@pytest.mark.parametrize("folder", ["tests", "tools", "benchmarks"])
def test_every_import_of_its_developers_is_declared(folder):
    assert undeclared(ROOT / folder, sum(EXTRAS.values(), PROJECT["dependencies"])) == {}


def test_an_undeclared_import_is_found_however_it_is_written(tmp_path):
    code = "import os, yaml, a.b\ndef f():\n    from c.d import e\n    import_module('g.h')\n"
    (tmp_path / "new.py").write_text(code)
    assert undeclared(tmp_path, ["PyYAML>=6"]) == dict.fromkeys("acg", "new.py")


def test_run_py_needs_only_the_standard_library():
    assert imported_by(ROOT / "run.py") <= sys.stdlib_module_names


def test_the_conda_environment_is_in_step_with_pyproject():
    *conda, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", "-e ."}
    assert {*conda, *by_pip["pip"]} == expected


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    pins = {canonicalize_name(name): version for name, version in (x.split("==") for x in lines)}
    everything = sum(EXTRAS.values(), PROJECT["dependencies"])
    for wanted in map(Requirement, everything):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", *OFFLINE, "-w", folder, ROOT, expect=0)
    [path] = folder.glob("*.whl")
    return path


def test_the_command_the_library_and_the_wheel_have_one_version(wheel):
    [built] = distributions(path=[str(wheel)])
    assert built.version == hmmlib.__version__
    assert hmmlib_command("--version", expect=0).stdout.split()[-1] == hmmlib.__version__


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_it_works_when_installed_outside_the_checkout(origin, tmp_path, request):
    if origin == "wheel":
        source = request.getfixturevalue("wheel")
    elif (ROOT / ".git").exists():
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    run(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", source, expect=0)

    def python(*arguments):
        env = {"PYTHONPATH": str(tmp_path / "site")}
        return run(sys.executable, *arguments, cwd=tmp_path, env=env, expect=0).stdout

    where = python("-c", "import hmmlib; hmmlib.load_corpus(); print(hmmlib.resources.DATA)")
    assert where.startswith(str(tmp_path))
    [command] = (tmp_path / "site" / "bin").glob("hmmlib*")  # Python can run the .exe too
    python(command, "start", "--no-launch", "--solutions")
    [result] = json.loads(python(command, "check", f"work/{VITERBI}.ipynb", "--json"))
    assert result["score"] == 25
