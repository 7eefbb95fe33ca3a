import psutil


def solver_processes(parent=None):
    found = []
    for child in psutil.Process(parent).children(recursive=True):
        try:
            found += [child] if "serve()" in " ".join(child.cmdline()) else []
        except psutil.Error:
            continue
    return found
