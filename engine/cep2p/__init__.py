"""Plan peer-to-peer refueling of satellites on one circular orbit.

    import cep2p
    plan = cep2p.solve(cep2p.load("c1"))
    print(cep2p.describe(plan))

The names in `__all__` are the public API and keep working across releases. The subpackages are internal.
"""

# The names load on first use, so that a command is running, and can meet Ctrl-C, before NumPy loads.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cep2p.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        public = import_module("cep2p.public")
        if name == "__all__" or name in public.__all__:
            return globals().setdefault(name, getattr(public, name))
        raise AttributeError(f"module 'cep2p' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
