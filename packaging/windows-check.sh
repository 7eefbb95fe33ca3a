#!/bin/sh
# Runs the engine's and the command line's tests with Windows builds of Python and every package, under Wine.
# It needs wine and micromamba, and is run by `make windows-check`. Its arguments go to pytest.
# The window is not tested, since Qt does not run under Wine. The tests that call CBC directly show its log.
set -eu
for program in wine micromamba; do
  command -v $program >/dev/null || { echo "make windows-check needs $program on the PATH" >&2; exit 1; }
done

home=$PWD/build/windows
export WINEPREFIX="$home/wine" WINEDEBUG=-all
# Wine's own C runtime lacks functions that NumPy calls, so Python's copy is preferred. The rest stops Wine
# from offering to download .NET and a browser.
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree=;mshtml="
packages=$home/python/Lib/site-packages

install() {
  .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --upgrade \
    --platform win_amd64 --python-version 3.12 --only-binary=:all: --target "$packages" "$@"
}

if [ ! "$home/ready" -nt pyproject.toml ]; then
  rm -rf "$home"
  micromamba create --quiet --yes --override-channels --channel conda-forge --platform win-64 \
    --prefix "$home/python" python=3.12
  # To Wine, lib and Lib are one name. The wmi module hangs there.
  rm -rf "$home/python/lib" "$home/python/DLLs/_wmi.pyd"
  .venv/bin/python - >"$home/requirements.txt" <<'END'
import tomllib

project = tomllib.load(open("pyproject.toml", "rb"))["project"]
wanted = [*project["dependencies"], *project["optional-dependencies"]["test"]]
without = ("PySide6", "pyqtgraph", "pytest-qt", "pytest-xdist", "ccsds-ndm")
# pip chooses indirect dependencies for this system, and so misses those that only Windows needs.
print(*(each for each in wanted if not each.startswith(without)), "colorama", "tzdata", sep="\n")
END
  install --requirement "$home/requirements.txt"
  wine winecfg -v win10
  touch "$home/ready"
fi

install --no-deps .
# Python cannot use every kind of stream that Wine passes on, but it can use pipes.
: | { wine "$home/python/python.exe" -m pytest -q -p no:cacheprovider \
  -W "ignore:Unknown config option:pytest.PytestConfigWarning" "${@:-tests/engine}" 2>&1 && touch "$home/passed"; } | cat
rm "$home/passed" 2>/dev/null
