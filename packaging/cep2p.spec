# PyInstaller: one folder with both commands. build_bundle.py runs this, and draws the icon first.
from pathlib import Path

import cbcbox
from PyInstaller.utils.hooks import collect_data_files, copy_metadata

root = Path(SPECPATH).parent
cbc = Path(cbcbox.__file__).parent

# CBC is opened by path at run time, where PyInstaller cannot see it. The AVX2 build is about three
# times faster and the generic one is its fallback; the debug build stays out.
cbc_files = [
    (str(Path("cbcbox") / file.relative_to(cbc)), str(file), "DATA")
    for build in ("cbc_dist", "cbc_dist_avx2")
    for file in (cbc / build).glob("*/*")
    # Each library is there under three names; the loader asks for one, and mip for libCbc.so.
    if file.match("*.so.[0-9]") or file.name == "libCbc.so" or file.suffix in (".dylib", ".dll")
]

parts = []
for name, package in (("cep2p", "engine/cep2p"), ("cep2p-gui", "cep2p_gui")):
    analysis = Analysis(
        [str(root / package / "__main__.py")],
        pathex=[str(root / each) for each in ("engine", "resources", ".")],
        datas=collect_data_files("cep2p_resources") + copy_metadata("cep2p") + copy_metadata("mip") + copy_metadata("cbcbox"),
        hiddenimports=["cep2p.public", "cep2p_resources", "cbcbox", "_cffi_backend"],
        # Optional imports of our dependencies, which a development environment happens to hold.
        excludes=["numba", "llvmlite", "astropy", "lxml", "mypy", "pytest", "tkinter", "psutil", "yaml"],
    )
    program = EXE(
        PYZ(analysis.pure),
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=name == "cep2p",
        icon=str(root / "build" / "cep2p.png"),
    )
    parts += [program, analysis.binaries, analysis.datas]

COLLECT(*parts, cbc_files, name="cep2p")
