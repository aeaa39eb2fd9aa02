import platform
from pathlib import Path

from setuptools import Extension, setup

# With --symlink-install, colcon runs a link to this file in another folder.
SOURCES = Path(__file__).resolve().parent / "cpp"
# With visible symbols, the two builds would share their static variables.
FLAGS = ["-std=c++17", "-O2", "-g0", "-fvisibility=hidden", "-fno-math-errno"]
BUILDS = {"portable": []} | ({"avx2": ["-mavx2", "-mfma"]} if platform.machine() == "x86_64" else {})

setup(
    ext_modules=[
        Extension(
            f"_orthosis_kernel_{name}",
            [str(SOURCES / f"{name}.cpp")],
            include_dirs=[str(SOURCES)],
            depends=sorted(map(str, SOURCES.rglob("*.hpp"))),
            extra_compile_args=FLAGS + flags,
            # Without a compiler the product works the same, only slower.
            optional=True,
        )
        for name, flags in BUILDS.items()
    ]
)
