"""`hmmlib class gradescope`: a zip that holds the library, one assignment, and two scripts."""

import io
import json
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

from hmmlib import resources
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.files import write_whole
from hmmlib.grading.notebook.assignment import Assignment

#: What grading needs, and what answers may import. Jupyter and nbgrader are not among them.
PACKAGES = ["numpy", "scipy", "pandas", "matplotlib", "psutil", "tqdm", "charset-normalizer"]


def write_bundle(course: CourseFolder) -> tuple[Path, float]:
    """Write the zip. Returns where it is, and the points that it can give."""
    package, here = Path(resources.__file__).parent, Path(__file__).parent
    files = {
        f"library/hmmlib/{path.relative_to(package).as_posix()}": path.read_bytes()
        for path in sorted(package.rglob("*.py"))
        if path.relative_to(package).parts[0] != "bundled"
    }
    # No master goes in: the solutions are not needed to grade.
    books = [*resources.NOTEBOOKS.glob("*.ipynb"), *resources.NOTEBOOKS.glob("editions/*")]
    for path in sorted([*resources.DATA.rglob("*.*"), *books]):
        name = path.relative_to(resources.DATA.parent).as_posix()
        files[f"library/hmmlib/bundled/{name}"] = path.read_bytes()
    files |= {f"given/{Path(name).as_posix()}": data for name, data in course.files.items()}
    assignment = {"name": course.name, "notebook": course.template}
    files["assignment.json"] = json.dumps(assignment).encode()
    files["requirements.txt"] = "".join(f"{name}=={version(name)}\n" for name in PACKAGES).encode()
    files["python-version"] = b"%d.%d" % sys.version_info[:2]
    scripts = {name: (here / name).read_bytes() for name in ("setup.sh", "run_autograder")}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in (files | scripts).items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, whose permissions follow
            entry.external_attr = (0o100755 if name in scripts else 0o100644) << 16
            data = data.replace(b"\r\n", b"\n") if name in scripts else data
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    path = course.root / "upload" / course.name / "autograder.zip"
    write_whole(path, file.getvalue())
    return path, sum(task.points for task in Assignment(course.name, course.template).tasks)
